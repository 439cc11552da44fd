// The `impact` command: a command line in, reports and an exit status out.
#include "cli/Help.h"
#include "cli/Outputs.h"
#include "cli/StandardInput.h"
#include "cli/VerbRunner.h"
#include "exec/FindProgram.h"
#include "exec/ProgramFile.h"
#include "impact/format/Hash.h"
#include "report/Verdict.h"
#include "support/Files.h"
#include "support/Interrupt.h"
#include "support/Limits.h"
#include "support/Progress.h"
#include "support/Status.h"
#include "support/Text.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

namespace impact {

static int failWith(const absl::Status &Problem) {
  printMessage("error", std::string(Problem.message()));
  return exitStatus(Outcome::Error);
}

static int printText(const absl::StatusOr<std::string> &Text) {
  if (!Text.ok())
    return failWith(Text.status());
  writeAll(STDOUT_FILENO, *Text);
  return 0;
}

/// A command that repeats this one: the words as typed, plus the seed,
/// IMPACT_OPTIONS and standard input. Piped input is saved to a file for it.
static std::string repeatCommand(std::vector<std::string> Words,
                                 const Request &Asked, StandardInput Input,
                                 Outcome Result) {
  auto AfterVerb = [&](std::initializer_list<std::string> Added) {
    Words.insert(Words.begin() + 2, Added);
  };
  if (Asked.Takes != Operands::Files && Asked.Typed.Seed.empty())
    AfterVerb({"--seed", concat(Asked.Given.Seed)});
  if (!Input.Bytes.empty() && Input.Path.empty() && Result != Outcome::Clean) {
    Input.Path = concat(
        Asked.Given.OutDirectory, "/stdin-",
        absl::Hex(format::hashBytes(Input.Bytes.data(), Input.Bytes.size())));
    writeFileAtomically(Input.Path, Input.Bytes).IgnoreError();
  }
  std::string Line = shellJoin(Words);
  if (!Asked.Typed.InheritedOptions.empty())
    Line = concat("IMPACT_OPTIONS=", shellQuote(Asked.Typed.InheritedOptions),
                  " ", Line);
  if (!Input.Bytes.empty() && !Input.Path.empty() &&
      Input.Path != Asked.Typed.Input)
    Line += " < " + shellQuote(shortPath(Input.Path));
  return Line;
}

static std::string subjectOf(const Request &Asked) {
  const std::vector<Target> &Programs = Asked.Given.Programs;
  if (Programs.empty())
    return shellJoin(Asked.Given.Files);
  std::string Subject = shellJoin(Programs.back().Command);
  if (Programs.size() == 2)
    Subject += " against " + shellQuote(Asked.GitRevision.empty()
                                            ? Programs[0].Command[0]
                                            : Asked.GitRevision);
  return Subject;
}

/// The place of main if the program's file tells it, or else that file.
static Location locateProgram(const Target &What) {
  const std::string &Name = What.Command[0];
  std::string Path = findProgram(Name).value_or(absolutePath(Name));
  if (absl::StatusOr<Program> Known = readProgram(Path); Known.ok())
    for (const auto &[Id, Each] : Known->functions())
      if (Each.Name == "main" && !Each.File.empty())
        return {std::string(Each.File), Each.Line, "main"};
  return {Path, 0, ""};
}

static Report executeWithInput(Verb &Action, Request &Asked,
                               StandardInput &Input) {
  if (!Asked.Given.Programs.empty()) {
    absl::StatusOr<StandardInput> Read =
        readStandardInput(Asked.Typed.Input, Asked.Given.FileLimit);
    if (!Read.ok())
      return reportOf(Read.status());
    Input = *std::move(Read);
  }
  for (Target &Each : Asked.Given.Programs)
    Each.Input = Input.Bytes;
  const char *Terminal = getenv("TERM");
  Progress Line(!Asked.Given.Quiet && isatty(STDERR_FILENO) && Terminal &&
                    std::string_view(Terminal) != "dumb",
                /*Logs=*/!Asked.Given.Quiet);
  double Started = secondsNow();
  Report Result = executeRequest(Action, Asked, Line);
  Result.Seconds = std::max(Result.Seconds, secondsNow() - Started);
  if (Input.WasIdle && Result.Runs > 0 && outcomeOf(Result) != Outcome::Clean)
    Result.Notes.emplace_back("Standard input was open but silent, so the runs "
                              "got none; --stdin - waits for it.");
  return Result;
}

static int runVerb(Verb &Action, const std::vector<std::string> &Words) {
  Request Asked;
  Asked.VerbName = Words[1];
  if (const char *Inherited = getenv("IMPACT_OPTIONS"))
    Asked.Typed.InheritedOptions = Inherited;
  absl::Status Parsed =
      parseRequest(Action.syntax(), {Words.begin() + 2, Words.end()}, Asked);
  if (Parsed.ok())
    Parsed = checkOutputs(Asked);
  for (const std::string &Warning : Asked.Warnings)
    printMessage("warning", Warning);
  if (!Parsed.ok())
    return failWith(Parsed);

  catchInterrupts();
  StandardInput Input;
  Report Result = executeWithInput(Action, Asked, Input);
  Result.Verb = Asked.VerbName;
  Result.Subject = subjectOf(Asked);
  Result.IsComparison |= Asked.Takes == Operands::TwoPrograms;
  if (Asked.Takes != Operands::Files)
    Result.Seed = Asked.Given.Seed;
  Result.Shard = {Asked.Given.ShardIndex + 1, Asked.Given.ShardCount};
  if (!Asked.Given.Programs.empty() && hasResultWithoutLocation(Result))
    Result.Program = locateProgram(Asked.Given.Programs.back());
  std::stable_partition(
      Result.Findings.begin(), Result.Findings.end(),
      [&](const auto &Each) { return countsAgainst(Result, Each); });
  Outcome Overall = outcomeOf(Result);
  Result.Command = repeatCommand(Words, Asked, std::move(Input), Overall);

  bool Written = writeReportFiles(Result, Asked.Files);
  // After an error with no results, print only the message and no empty report.
  if (Result.Error.empty() || !Result.Findings.empty() ||
      !Result.Fragile.empty() || !Result.UnconfirmedRaces.empty() ||
      !Result.NewBehaviours.empty() || !Result.Tests.empty() ||
      !Result.Statistics.empty())
    Written &= printReport(Result, Asked);
  if (!Result.Error.empty())
    printMessage("error", Result.Error);
  // A report that could not be written does not undo a finding.
  return exitStatus(Written || Overall == Outcome::Finding ? Overall
                                                           : Outcome::Error);
}

static int dispatch(const std::vector<std::string> &Words) {
  if (Words.size() < 2) {
    writeAll(STDERR_FILENO, *helpOn(""));
    return exitStatus(Outcome::Error);
  }
  auto IsHelp = [](const std::string &Word) {
    return Word == "--help" || Word == "-h";
  };
  if (Words[1] == "--version" || Words[1] == "version")
    return printText(
        concat("impact " IMPACT_VERSION " (LLVM " IMPACT_LLVM ")\n"));
  if (IsHelp(Words[1]) || Words[1] == "help")
    return printText(helpOn(Words.size() > 2 ? Words[2] : ""));
  std::unique_ptr<Verb> Action = makeVerb(Words[1]);
  if (!Action)
    return failWith(unknownVerb(Words[1]));
  if (std::any_of(Words.begin(), std::find(Words.begin(), Words.end(), "--"),
                  IsHelp))
    return printText(helpOn(Words[1]));
  return runVerb(*Action, Words);
}

/// Undoes what a parent process may have left in an odd state.
static void resetInheritedState() {
  // Open any standard stream that is closed. Otherwise the next file opened
  // would get its descriptor.
  for (int File = STDIN_FILENO; File <= STDERR_FILENO; ++File)
    if (fcntl(File, F_GETFD) < 0)
      open("/dev/null", O_RDWR);
  signal(SIGCHLD, SIG_DFL);
  // A failed write is then an error that can be reported.
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}

} // namespace impact

int main(int ArgumentCount, char **Arguments) {
  impact::resetInheritedState();
  impact::exitCleanlyAtLimits();
  return impact::dispatch({Arguments, Arguments + ArgumentCount});
}
