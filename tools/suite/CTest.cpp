// --ctest.
#include "exec/Tool.h"
#include "suite/CTestEnvironment.h"
#include "suite/Listings.h"
#include "suite/SuiteKind.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace impact {

static void applyProperty(const std::string &Name, const nlohmann::json &Value,
                          SuiteTest &Test) {
  if (Name == "WORKING_DIRECTORY")
    Value.get_to(Test.What.Directory);
  else if (Name == "ENVIRONMENT")
    for (const nlohmann::json &Entry : Value)
      Test.What.Environment.push_back(Entry.get<std::string>());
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
    Test.setSkipStatus(Value.get<int>());
  else if (Name == "FIXTURES_SETUP")
    Value.get_to(Test.SetsUp);
  else if (Name == "FIXTURES_CLEANUP")
    Value.get_to(Test.CleansUp);
  else if (Name == "FIXTURES_REQUIRED")
    Value.get_to(Test.Requires);
  // The listing has the dependencies that fixtures bring among these.
  else if (Name == "DEPENDS")
    Value.get_to(Test.Dependencies);
  else if (Name == "REQUIRED_FILES")
    Value.get_to(Test.RequiredFiles);
  else if (Name == "COST")
    Value.get_to(Test.Cost);
  else if (Name == "DISABLED")
    Test.Disabled = Value == true;
  else if (Name == "WILL_FAIL")
    Test.WillFail = Value == true;
  // CTest keeps such a test apart from others, so its runs must not overlap.
  else if (Name == "RESOURCE_LOCK" || (Name == "RUN_SERIAL" && Value == true))
    Test.What.Jobs = 1;
}

static SuiteTest readTest(nlohmann::json &Entry, const Target &Suite) {
  SuiteTest Test{Entry.at("name"), Suite};
  Test.What.Command = Entry.value("command", std::vector<std::string>());
  std::vector<std::string> Modifications;
  for (const nlohmann::json &Property : Entry["properties"])
    if (Property.at("name") == "ENVIRONMENT_MODIFICATION")
      Property.at("value").get_to(Modifications);
    else
      applyProperty(Property.at("name"), Property.at("value"), Test);
  Test.Error = std::string(
      modifyEnvironment(Modifications, Test.What.Environment).message());
  // CTest lets a test depend on itself, and ignores that.
  std::erase(Test.Dependencies, Test.Name);
  return Test;
}

namespace {

/// Orders tests as a serial ctest does: by falling cost and then as listed, but
/// each after the tests that it depends on.
class RunOrder {
public:
  explicit RunOrder(const std::vector<SuiteTest> &Listed) : Listed(Listed) {
    for (size_t Index = 0; Index < Listed.size(); ++Index)
      IndexOf.emplace(Listed[Index].Name, Index);
  }

  absl::StatusOr<std::vector<SuiteTest>> sorted() && {
    std::vector<size_t> ByCost(Listed.size());
    absl::c_iota(ByCost, 0);
    absl::c_stable_sort(ByCost, [&](size_t Left, size_t Right) {
      return Listed[Left].Cost > Listed[Right].Cost;
    });
    for (size_t Index : ByCost)
      IMPACT_RETURN_IF_ERROR(place(Index));
    return std::move(Sorted);
  }

private:
  absl::Status place(size_t Index) {
    const SuiteTest &Test = Listed[Index];
    if (auto [Known, IsNew] = IsPlaced.emplace(Index, false); !IsNew)
      return Known->second ? absl::OkStatus()
                           : failure("the dependencies of the test ", Test.Name,
                                     " form a cycle; mend its DEPENDS or its "
                                     "fixtures");
    // A dependency that was not selected does not count.
    std::set<size_t> Earlier;
    for (const std::string &Name : Test.Dependencies)
      if (auto Found = IndexOf.find(Name); Found != IndexOf.end())
        Earlier.insert(Found->second);
    for (size_t Each : Earlier)
      IMPACT_RETURN_IF_ERROR(place(Each));
    IsPlaced[Index] = true;
    Sorted.push_back(Test);
    return absl::OkStatus();
  }

  const std::vector<SuiteTest> &Listed;
  std::map<std::string, size_t> IndexOf;
  /// False for a test whose dependencies are still being placed.
  std::map<size_t, bool> IsPlaced;
  std::vector<SuiteTest> Sorted;
};

} // namespace

absl::StatusOr<std::vector<SuiteTest>> parseCTests(std::string_view Listing,
                                                   const Target &Suite) {
  std::vector<SuiteTest> Tests;
  try {
    nlohmann::json Document = nlohmann::json::parse(Listing);
    for (nlohmann::json &Entry : Document.at("tests"))
      Tests.push_back(readTest(Entry, Suite));
  } catch (const nlohmann::json::exception &Problem) {
    return failure("cannot understand CTest's list of tests (", Problem.what(),
                   "); Impact needs CMake 3.14 or later");
  }
  return RunOrder(Tests).sorted();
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
