#include "suite/TestList.h"

#include "exec/Tool.h"
#include "support/Status.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <filesystem>

namespace impact {

/// Applies a test's ENVIRONMENT_MODIFICATION by starting it through `cmake -E
/// env`, which knows that property's syntax.
static void launchThroughCMake(const nlohmann::json &Changes, Target &What) {
  if (What.Command.empty())
    return;
  std::vector<std::string> Launcher = {"cmake", "-E", "env"};
  for (const nlohmann::json &Change : Changes)
    Launcher.insert(Launcher.end(), {"--modify", Change.get<std::string>()});
  What.Command.insert(What.Command.begin(), Launcher.begin(), Launcher.end());
}

static void applyProperty(const std::string &Name, const nlohmann::json &Value,
                          SuiteTest &Test) {
  if (Name == "WORKING_DIRECTORY")
    Value.get_to(Test.What.Directory);
  else if (Name == "ENVIRONMENT")
    for (const nlohmann::json &Entry : Value)
      Test.What.Environment.push_back(Entry.get<std::string>());
  else if (Name == "ENVIRONMENT_MODIFICATION")
    launchThroughCMake(Value, Test.What);
  else if (Name == "TIMEOUT")
    Test.What.TimeoutSeconds =
        std::max(Test.What.TimeoutSeconds, Value.get<double>());
  else if (Name == "PASS_REGULAR_EXPRESSION")
    Value.get_to(Test.What.Patterns.Pass);
  else if (Name == "FAIL_REGULAR_EXPRESSION")
    Value.get_to(Test.What.Patterns.Fail);
  else if (Name == "SKIP_REGULAR_EXPRESSION")
    Value.get_to(Test.What.Patterns.Skip);
  else if (Name == "SKIP_RETURN_CODE")
    Test.SkipStatus = Value.get<int>();
  else if (Name == "FIXTURES_SETUP")
    Test.Part = SuiteTest::Role::Setup;
  else if (Name == "FIXTURES_CLEANUP")
    Test.Part = SuiteTest::Role::Cleanup;
  else if (Name == "DISABLED" && Value == true)
    Test.SkipReason = "disabled";
  else if (Name == "WILL_FAIL" && Value == true)
    Test.SkipReason = "it is expected to fail";
  // CTest keeps such a test apart from others, so its runs must not overlap.
  else if (Name == "RESOURCE_LOCK" || (Name == "RUN_SERIAL" && Value == true))
    Test.What.Jobs = 1;
}

absl::StatusOr<std::vector<SuiteTest>> parseCTests(std::string_view Listing,
                                                   const Target &Suite) {
  std::vector<SuiteTest> Tests;
  try {
    nlohmann::json Document = nlohmann::json::parse(Listing);
    for (nlohmann::json &Entry : Document.at("tests")) {
      SuiteTest &Test = Tests.emplace_back(SuiteTest{Entry.at("name"), Suite});
      Test.What.Command = Entry.value("command", std::vector<std::string>());
      for (const nlohmann::json &Property : Entry["properties"])
        applyProperty(Property.at("name"), Property.at("value"), Test);
      // Even under --ok-status this one must be noticed, or a test that skips
      // itself would be called clean.
      if (Test.SkipStatus)
        std::erase(Test.What.OkStatuses, *Test.SkipStatus);
    }
  } catch (const nlohmann::json::exception &Problem) {
    return failure("cannot understand CTest's list of tests (", Problem.what(),
                   "); Impact needs CMake 3.14 or later");
  }
  return Tests;
}

absl::StatusOr<std::vector<SuiteTest>> listCTests(const Target &Suite) {
  auto Folder = std::filesystem::path(Suite.Directory) / Suite.Command[0];
  std::error_code Error;
  if (!std::filesystem::exists(Folder / "CTestTestfile.cmake", Error))
    return failure(Suite.Command[0], " has no CTestTestfile.cmake; with "
                                     "--ctest, name a build folder with tests");
  std::vector<std::string> Command = {"ctest", "--show-only=json-v1"};
  Command.insert(Command.end(), Suite.Command.begin() + 1, Suite.Command.end());
  IMPACT_ASSIGN_OR_RETURN(std::string Listing,
                          runTool(toolCommand(Command, Folder), "ctest"));
  return parseCTests(Listing, Suite);
}

} // namespace impact
