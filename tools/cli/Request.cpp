#include "cli/Request.h"

#include "cli/CommandLine.h"
#include "support/Status.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace impact {

/// The seconds in a text such as "90" or "2.5ms"; nullopt if it is no time.
static std::optional<double> readSeconds(const std::string &Text) {
  static const std::map<std::string, double> Units = {
      {"", 1},  {"ns", 1e-9}, {"us", 1e-6}, {"µs", 1e-6}, {"ms", 1e-3},
      {"s", 1}, {"m", 60},    {"min", 60},  {"h", 3600}};
  size_t Digits = Text.find_last_of("0123456789.") + 1;
  auto Unit = Units.find(Text.substr(Digits));
  double Number = 0;
  if (Unit == Units.end() ||
      !absl::SimpleAtod(Text.substr(0, Digits), &Number) ||
      !std::isfinite(Number) || Number < 0)
    return std::nullopt;
  return Number * Unit->second;
}

/// Returns nullopt for an empty text, which means that the flag was not given.
static absl::StatusOr<std::optional<double>>
parseSeconds(const char *Flag, const std::string &Text) {
  if (Text.empty())
    return std::nullopt;
  std::optional<double> Seconds = readSeconds(Text);
  if (!Seconds || *Seconds == 0)
    return failure(Flag, " takes a time above 0, such as 90, 2.5 or 10m, not '",
                   Text, "'");
  return Seconds;
}

static absl::StatusOr<Duration> parseMaxDelay(const std::string &Text) {
  constexpr double MostSeconds = 1e6;
  std::optional<double> Seconds = readSeconds(Text);
  if (!Seconds || *Seconds > MostSeconds)
    return failure("--max-delay takes a time from 0 to a million seconds, such "
                   "as 500us, 20ms or 2, not '",
                   Text, "'");
  return Duration{static_cast<uint64_t>(std::llround(*Seconds * 1e9))};
}

static absl::Status resolveOkStatuses(Request &Into) {
  constexpr int Highest = 255;
  std::vector<int> Statuses;
  for (const std::string &Text : Into.Typed.OkStatuses)
    if (int &Status = Statuses.emplace_back();
        !absl::SimpleAtoi(Text, &Status) || Status < 0 || Status > Highest)
      return failure("--ok-status takes exit statuses from 0 to ", Highest,
                     ", such as 0,77, not '", Text, "'");
  if (!Statuses.empty())
    for (Target &Each : Into.Given.Programs)
      Each.OkStatuses = Statuses;
  return absl::OkStatus();
}

static absl::StatusOr<unsigned> parseJobs(const std::string &Text) {
  constexpr uint64_t MostJobs = 1024;
  IMPACT_ASSIGN_OR_RETURN(uint64_t Jobs, parseCount("-j", Text));
  if (Jobs > MostJobs)
    return failure("-j takes at most ", MostJobs, ", not ", Text);
  cpu_set_t Cores;
  if (Jobs == 0)
    return sched_getaffinity(0, sizeof Cores, &Cores) ? 1 : CPU_COUNT(&Cores);
  return Jobs;
}

static absl::Status parseShard(const std::string &Text, Options &Given) {
  std::vector<std::string> Parts = absl::StrSplit(Text, '/');
  unsigned Number = 0;
  if (Parts.size() != 2 || !absl::SimpleAtoi(Parts[0], &Number) ||
      !absl::SimpleAtoi(Parts[1], &Given.ShardCount) || Given.ShardCount == 0 ||
      Number > Given.ShardCount)
    return failure("--shard takes I/N with I from 1 to N, such as 2/8, not '",
                   Text, "'");
  // Job arrays count from 0 or from 1, so 0/N is another name for N/N.
  Given.ShardIndex = (Number == 0 ? Given.ShardCount : Number) - 1;
  return absl::OkStatus();
}

static absl::Status resolveNumbers(Request &Into) {
  const auto &Typed = Into.Typed;
  Options &Given = Into.Given;
  if (!Typed.Runs.empty()) {
    IMPACT_ASSIGN_OR_RETURN(Given.Runs, parseCount("--runs", Typed.Runs));
    if (Given.Runs == 0U)
      return failure("--runs takes 1 or more, not 0");
  }
  IMPACT_ASSIGN_OR_RETURN(Given.Seconds, parseSeconds("--time", Typed.Time));
  IMPACT_ASSIGN_OR_RETURN(Given.TimeoutSeconds,
                          parseSeconds("--timeout", Typed.Timeout));
  if (!Typed.MaxDelay.empty()) {
    IMPACT_ASSIGN_OR_RETURN(Given.Runtime.MaxDelay,
                            parseMaxDelay(Typed.MaxDelay));
  }
  if (!Typed.Seed.empty()) {
    IMPACT_ASSIGN_OR_RETURN(Given.Seed, parseCount("--seed", Typed.Seed));
  }
  if (!Typed.Jobs.empty()) {
    IMPACT_ASSIGN_OR_RETURN(Given.Jobs, parseJobs(Typed.Jobs));
  }
  return Typed.Shard.empty() ? absl::OkStatus()
                             : parseShard(Typed.Shard, Given);
}

static absl::Status resolveExhaustive(Request &Into) {
  constexpr uint64_t MostPreemptions = 1'000'000;
  Options &Given = Into.Given;
  if (!Into.Typed.Preemptions.empty()) {
    IMPACT_ASSIGN_OR_RETURN(
        uint64_t Bound, parseCount("--preemptions", Into.Typed.Preemptions));
    Given.Preemptions = std::min(Bound, MostPreemptions);
    Given.Exhaustive = true;
  }
  const char *Obstacle =
      Given.Runtime.Mode.text() == spellOption(RunMode::Native)
          ? "--mode native"
      : !Into.Typed.Client.empty() ? "--client"
      : !Given.Strategy.empty()    ? "--strategy"
                                   : nullptr;
  if (Given.Exhaustive && Obstacle)
    return failure(Given.Preemptions ? "--preemptions" : "--exhaustive",
                   " must make every choice of a run itself, so it cannot go "
                   "with ",
                   Obstacle);
  return absl::OkStatus();
}

static void addProgram(std::vector<std::string> Command, Options &Given) {
  Target &What = Given.Programs.emplace_back();
  What.Command = std::move(Command);
  What.Jobs = Given.Jobs;
  What.TimeoutSeconds = Given.TimeoutSeconds.value_or(What.TimeoutSeconds);
  What.TimeoutIsDefault = !Given.TimeoutSeconds;
}

/// `Before` and `After` are the operands on either side of `--`.
static absl::Status resolveOperands(const VerbSyntax &Syntax,
                                    std::vector<std::string> Before,
                                    std::vector<std::string> After,
                                    Request &Into) {
  Options &Given = Into.Given;
  auto Misused = [&](const std::string &Problem) {
    return failure(Problem, "; the usage is: impact ", Into.VerbName, " ",
                   Into.GitRevision.empty()
                       ? "[OPTIONS] " + Syntax.Usage
                       : "--git REV --build COMMAND -- PROGRAM [ARGS]");
  };
  if (Syntax.Takes == Operands::Files) {
    if (Before.size() < Syntax.LeastFiles)
      return Misused("a file is missing");
    if (Before.size() > Syntax.MostFiles)
      return Misused(concat("'", Before.back(), "' is one file too many"));
    Given.Files = std::move(Before);
    Given.Command = std::move(After);
  } else if (Syntax.Takes == Operands::TwoPrograms &&
             Into.GitRevision.empty()) {
    if (!Into.BuildCommand.empty())
      return failure("--build is for --git; add --git REV");
    if (Before.size() != 2)
      return Misused(concat("two programs are needed, not ", Before.size()));
    After.emplace(After.begin());
    for (const std::string &Program : Before) {
      After[0] = Program;
      addProgram(After, Given);
    }
  } else {
    Before.insert(Before.end(), After.begin(), After.end());
    if (Before.empty())
      return Misused("no program was given");
    addProgram(Before, Given);
    if (Syntax.Takes == Operands::Program)
      return absl::OkStatus();
    if (Into.BuildCommand.empty())
      return Misused("--git needs --build");
    addProgram(Before, Given);
  }
  return absl::OkStatus();
}

static absl::Status resolveSuiteKind(Request &Into) {
  for (size_t Index = 0; Index < std::size(SuiteKinds); ++Index) {
    if (!Into.Typed.Suites[Index])
      continue;
    if (Into.Suite)
      return failure(SuiteKinds[Index].Flag, " and ", Into.Suite->Flag,
                     " exclude each other; give one");
    Into.Suite = &SuiteKinds[Index];
  }
  return absl::OkStatus();
}

/// As for make, -j needs no number.
static void completeBareJobs(std::vector<std::string> &Words) {
  for (size_t Index = 0; Index < Words.size(); ++Index) {
    if (Words[Index] != "-j")
      continue;
    double Number = 0;
    if (Index + 1 == Words.size() ||
        !absl::SimpleAtod(Words[Index + 1], &Number))
      Words[Index] = "-j0";
  }
}

absl::Status parseRequest(const VerbSyntax &Syntax,
                          std::vector<std::string> Words, Request &Into) {
  Into.Takes = Syntax.Takes;
  auto Divider = std::find(Words.begin(), Words.end(), "--");
  std::vector<std::string> After(Divider + (Divider != Words.end()),
                                 Words.end());
  Words.erase(Divider, Words.end());
  completeBareJobs(Words);
  std::vector<Flag> Flags;
  for (FlagGroup &Group : flagGroups(Syntax, Into))
    Flags.insert(Flags.end(), Group.Flags.begin(), Group.Flags.end());
  IMPACT_ASSIGN_OR_RETURN(auto Before, parseFlags(Flags, std::move(Words)));
  IMPACT_RETURN_IF_ERROR(resolveSuiteKind(Into));

  // The default seed is short, because people copy it.
  Into.Given.Seed = std::random_device()() % 1000000;
  Into.Given.WantsTimelines = !Into.Files.Html.empty();
  Into.Given.FailsOn = failOnKinds(Into.Typed.FailOn);
  IMPACT_RETURN_IF_ERROR(resolveRuntimeOptions(Into));
  IMPACT_RETURN_IF_ERROR(resolveNumbers(Into));
  IMPACT_RETURN_IF_ERROR(resolveExhaustive(Into));
  IMPACT_RETURN_IF_ERROR(
      resolveOperands(Syntax, std::move(Before), std::move(After), Into));
  if (Into.Suite && !Into.Typed.Client.empty())
    return failure("--client is for one server, and not for a suite of tests; "
                   "give one of the two");
  for (Target &Each : Into.Given.Programs)
    Each.Client = Into.Typed.Client;
  return resolveOkStatuses(Into);
}

} // namespace impact
