// --meson.
//
// Meson describes its tests in intro-tests.json. That file lacks should_fail,
// and shows a variable that a test extends, such as PATH, without the inherited
// part. So Impact also holds a rehearsal: it runs `meson test` with a wrapper
// that passes in place of each test. The log of that shows which tests the
// user's arguments choose, in what order, with what command, folder and
// environment, and for which of them passing is a failure.
#include "exec/Capture.h"
#include "exec/Ending.h"
#include "exec/Tool.h"
#include "suite/Listings.h"
#include "suite/SuiteKind.h"
#include "support/Files.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/algorithm/container.h>
#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_split.h>
#include <nlohmann/json.hpp>

#include <unistd.h>

#include <filesystem>
#include <map>

namespace impact {

/// Its output passes as TAP too, and ends with the folder in which it ran.
static const std::vector<std::string> RehearsalWrapper = {
    "/bin/sh", "-c", "printf '1..1\\nok\\n# '; pwd", "sh"};
static constexpr char BeforeFolder[] = "\nok\n# ";
static constexpr int MesonSkipStatus = 77;

using Variables = std::map<std::string, std::string>;

/// Returns the changes that lead from `Inherited` to `Wanted`, as in
/// Target::Environment.
static std::vector<std::string>
changesBetween(const std::vector<std::string> &Inherited, Variables Wanted) {
  std::vector<std::string> Changes;
  for (const std::string &Entry : Inherited) {
    std::string Name = Entry.substr(0, Entry.find('='));
    if (auto Found = Wanted.find(Name); Found == Wanted.end())
      Changes.push_back(Name);
    else if (Entry == concat(Name, "=", Found->second))
      Wanted.erase(Found);
  }
  for (const auto &[Name, Value] : Wanted)
    Changes.push_back(concat(Name, "=", Value));
  return Changes;
}

/// Finds a test of the log among the declarations. The log puts the project and
/// the suites before its name, and --test-args after its command. If several
/// have the same name and command, all are returned, and all of them apply.
static std::vector<const nlohmann::json *>
declarationsOf(const SuiteTest &Logged, const nlohmann::json &Declarations) {
  std::map<size_t, std::vector<const nlohmann::json *>, std::greater<>> ByFit;
  const std::vector<std::string> &Command = Logged.What.Command;
  for (const nlohmann::json &Each : Declarations) {
    const auto &Name = Each.at("name").get_ref<const std::string &>();
    if (!Logged.Name.ends_with(Name))
      continue;
    std::vector<std::string> Start = Each.at("cmd");
    if (absl::c_search(Command, Start) != Command.end())
      ByFit[Name.size()].push_back(&Each);
  }
  return ByFit.empty() ? std::vector<const nlohmann::json *>()
                       : ByFit.begin()->second;
}

static void applyDeclaration(const nlohmann::json &Declared, SuiteTest &Test) {
  Test.What.TimeoutSeconds =
      std::max(Test.What.TimeoutSeconds, Declared.value("timeout", 0.0));
  if (Declared.at("is_parallel") == false)
    Test.What.Jobs = 1;
  // Meson does not take status 77 as a skip from a TAP test.
  if (Declared.value("protocol", "") == "tap")
    Test.What.Patterns.IsTap = true;
  else
    Test.setSkipStatus(MesonSkipStatus);
}

static SuiteTest readRehearsed(const nlohmann::json &Logged,
                               const Target &Suite) {
  SuiteTest Test{Logged.at("name"), Suite};
  // Meson skips a program for another machine, unless it has an emulator.
  Test.Disabled = !Logged.at("command").is_array();
  if (Test.Disabled)
    return Test;
  std::vector<std::string> Command = Logged.at("command");
  Test.What.Command.assign(
      Command.begin() + std::min(Command.size(), RehearsalWrapper.size()),
      Command.end());
  std::string Output = Logged.at("stdout");
  size_t Folder = Output.find(BeforeFolder);
  if (Folder == std::string::npos) {
    Test.Error = "meson test could not start it" + quoteOutput(Output);
    return Test;
  }
  Folder += std::strlen(BeforeFolder);
  Test.What.Directory = Output.substr(Folder, Output.rfind('\n') - Folder);
  Test.WillFail = Logged.at("result") != "OK" && Logged.at("result") != "SKIP";
  return Test;
}

absl::StatusOr<std::vector<SuiteTest>>
parseMesonTests(std::string_view Declared, std::string_view Log,
                const std::vector<std::string> &Inherited,
                const Target &Suite) try {
  const nlohmann::json Declarations = nlohmann::json::parse(Declared);
  std::vector<SuiteTest> Tests;
  std::vector<NameChoice> Choices;
  for (absl::string_view Line :
       absl::StrSplit(toAbsl(Log), '\n', absl::SkipEmpty())) {
    const nlohmann::json Logged = nlohmann::json::parse(Line);
    SuiteTest &Test = Tests.emplace_back(readRehearsed(Logged, Suite));
    auto Own = declarationsOf(Test, Declarations);
    bool SetsPerturbation = false;
    for (const nlohmann::json *Each : Own) {
      SetsPerturbation |= Each->at("env").contains("MALLOC_PERTURB_");
      applyDeclaration(*Each, Test);
    }
    // Meson's own name for a test changes when the project gets another suite,
    // and then the two sides of a comparison would share no test.
    Choices.push_back(
        {Own.empty() ? Test.Name : Own[0]->value("name", ""), Test.Name});
    for (std::string &Change : changesBetween(Inherited, Logged.at("env")))
      // Meson sets this at random, and a seed must fix all that a run does.
      if (SetsPerturbation || !Change.starts_with("MALLOC_PERTURB_="))
        Test.What.Environment.push_back(std::move(Change));
  }
  std::vector<std::string> Names = uniqueNames(Choices);
  for (size_t Index = 0; Index < Tests.size(); ++Index)
    Tests[Index].Name = Names[Index];
  return Tests;
} catch (const nlohmann::json::exception &Problem) {
  return failure("cannot understand Meson's list of tests (", Problem.what(),
                 "); set up the build folder again");
}

/// Returns the log. The command of `Meson` ends with the user's arguments.
static absl::StatusOr<std::string> rehearse(Target Meson) {
  std::error_code Error;
  std::string Folder =
      std::filesystem::temp_directory_path(Error) / "impact-meson-XXXXXX";
  if (!mkdtemp(Folder.data()))
    return systemFailure("cannot make the folder ", Folder);
  absl::Cleanup Remove = [&] { std::filesystem::remove_all(Folder, Error); };
  // The logs of the user's own last `meson test` must stay as they are.
  Meson.Command.insert(Meson.Command.end(),
                       {"--no-rebuild", "--num-processes=1", "--repeat=1",
                        "--maxfail=0",
                        concat("--logbase=", absolutePath(Folder), "/log"),
                        "--wrapper=" + shellJoin(RehearsalWrapper)});
  IMPACT_ASSIGN_OR_RETURN(TestEnding End, runAsTest(Meson, "meson test"));
  std::string Log;
  for (const auto &File : std::filesystem::directory_iterator(Folder, Error))
    if (File.path().extension() == ".json") {
      IMPACT_ASSIGN_OR_RETURN(Log, readFile(File.path()));
    }
  // The status alone does not show a failure: it is also 1 if a test that
  // should fail has passed. Meson prints this line after the last test.
  if (End.Output.find("\nOk: ") != std::string::npos ||
      (End.WaitStatus == 0 && Log.empty()))
    return Log;
  return failure("meson test, asked for its tests, ",
                 describeWaitStatus(End.WaitStatus),
                 quoteOutput(lastBytes(End.Output, Capture::ReportBytes)));
}

absl::StatusOr<std::vector<SuiteTest>> listMesonTests(const Target &Suite) {
  auto Folder = std::filesystem::path(Suite.Directory) / Suite.Command[0];
  absl::StatusOr<std::string> Declared =
      readFile(Folder / "meson-info/intro-tests.json");
  if (!Declared.ok())
    return failure(Suite.Command[0],
                   " has no meson-info/intro-tests.json; with --meson, name a "
                   "folder that meson setup has made");
  Target Meson = toolCommand({"meson", "test"}, Folder);
  Meson.Command.insert(Meson.Command.end(), Suite.Command.begin() + 1,
                       Suite.Command.end());
  std::vector<std::string> Inherited;
  for (char **Entry = environ; *Entry; ++Entry) {
    std::string Text = *Entry, Name = Text.substr(0, Text.find('='));
    // Meson would log bytes that are not UTF-8 as broken JSON, and PWD is set
    // for each run. The tests inherit these variables all the same.
    if (printable(Text) != Text || Name == "PWD")
      Meson.Environment.push_back(Name);
    else
      Inherited.push_back(Text);
  }
  IMPACT_ASSIGN_OR_RETURN(std::string Log, rehearse(Meson));
  return parseMesonTests(*Declared, Log, Inherited, Suite);
}

} // namespace impact
