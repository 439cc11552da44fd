#include "suite/TestList.h"

#include "exec/Tool.h"
#include "support/Status.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>

#include <algorithm>

namespace impact {

// A suite's name ends in a dot, and its tests follow, indented. Both may have a
// comment, and main() may print lines of its own.
std::vector<SuiteTest> parseGoogleTests(std::string_view Listing,
                                        const Target &Suite) {
  bool RunsDisabled = std::count(Suite.Command.begin(), Suite.Command.end(),
                                 "--gtest_also_run_disabled_tests") > 0;
  std::vector<SuiteTest> Tests;
  std::string Group;
  for (absl::string_view Line : absl::StrSplit(toAbsl(Listing), '\n')) {
    std::string Word(
        absl::StripAsciiWhitespace(Line.substr(0, Line.find('#'))));
    bool IsName = !Word.empty() && !absl::StrContains(Word, ' ');
    if (!absl::StartsWith(Line, "  ")) {
      Group = IsName && Word.ends_with('.') ? Word : "";
    } else if (IsName && !Group.empty()) {
      SuiteTest &Test = Tests.emplace_back(SuiteTest{Group + Word, Suite});
      // GoogleTest obeys the last filter, so this one overrides the user's.
      Test.What.Command.push_back("--gtest_filter=" + Test.Name);
      if (!RunsDisabled &&
          (Group.starts_with("DISABLED_") || Word.starts_with("DISABLED_") ||
           absl::StrContains(Group, "/DISABLED_")))
        Test.SkipReason = "disabled";
    }
  }
  return Tests;
}

absl::StatusOr<std::vector<SuiteTest>> listGoogleTests(const Target &Suite) {
  Target Lister = Suite;
  Lister.Command.emplace_back("--gtest_list_tests");
  Lister.Environment.emplace_back("IMPACT_OPTIONS=detect=none");
  Lister.TimeoutSeconds = std::max(Suite.TimeoutSeconds, 30.0);
  IMPACT_ASSIGN_OR_RETURN(
      std::string Listing,
      runTool(Lister, Suite.Command[0] + " --gtest_list_tests"));
  return parseGoogleTests(Listing, Suite);
}

} // namespace impact
