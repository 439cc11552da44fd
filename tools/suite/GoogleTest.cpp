// --gtest.
#include "exec/Tool.h"
#include "suite/Listings.h"
#include "suite/SuiteKind.h"
#include "support/Files.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>

#include <filesystem>
#include <set>

namespace impact {

/// These are meant for one run of the whole suite. Impact runs each test many
/// times and by itself, so they would leave the test out, repeat it, or have
/// every run write over the suite's report.
static constexpr const char *WholeSuiteVariables[] = {
    "GTEST_TOTAL_SHARDS",
    "GTEST_SHARD_INDEX",
    "GTEST_SHARD_STATUS_FILE",
    "GTEST_REPEAT",
    "GTEST_OUTPUT",
    "XML_OUTPUT_FILE",
    "GTEST_STREAM_RESULT_TO",
    "TEST_PREMATURE_EXIT_FILE"};

// A suite's name ends in a dot, and its tests follow, indented. A name may hold
// any character, so only GoogleTest's exact words start a comment.
std::vector<std::string> parseGoogleTests(std::string_view Listing,
                                          std::string_view Chatter) {
  std::multiset<absl::string_view> OwnLines =
      absl::StrSplit(toAbsl(Chatter), '\n');
  std::vector<std::string> Names;
  absl::string_view Group;
  for (absl::string_view Line : absl::StrSplit(toAbsl(Listing), '\n')) {
    if (OwnLines.extract(Line))
      continue;
    if (!absl::ConsumePrefix(&Line, "  ")) {
      Line = Line.substr(0, Line.find("  # TypeParam = "));
      Group = absl::EndsWith(Line, ".") ? Line : "";
    } else if (!Group.empty()) {
      Names.push_back(
          concat(Group, Line.substr(0, Line.find("  # GetParam() = "))));
    }
  }
  return Names;
}

static absl::StatusOr<std::string>
printedListing(const Target &Suite, const std::string &Filter = "") {
  Target Lister = listingCommand(Suite, {"--gtest_list_tests"});
  if (!Filter.empty())
    Lister.Command.push_back("--gtest_filter=" + Filter);
  return runTool(Lister, Lister.Command[0] + " --gtest_list_tests");
}

/// True for the names that TEST and TEST_P make.
static bool isPlainName(const std::string &Name) {
  return absl::c_all_of(Name, [](char Letter) {
    return absl::ascii_isalnum(Letter) || absl::StrContains("_./", Letter);
  });
}

static bool matchesPattern(const std::string &Name,
                           const std::string &Pattern) {
  return absl::c_equal(Name, Pattern, [](char Letter, char Wanted) {
    return Letter == Wanted || Wanted == '?';
  });
}

/// A filter is "WANTED-UNWANTED:UNWANTED", and has no way to quote its special
/// characters. A '?' stands in for each, and the other tests that it would let
/// in are named as unwanted. A '-' is special only up to the first one.
static std::string filterFor(const std::string &Name,
                             const std::vector<std::string> &AllNames) {
  auto AsUnwanted = [](const std::string &Text) {
    return absl::StrReplaceAll(Text, {{":", "?"}, {"*", "?"}});
  };
  std::string Wanted = absl::StrReplaceAll(AsUnwanted(Name), {{"-", "?"}});
  if (!absl::StrContains(Wanted, '?'))
    return Wanted;
  std::string Unwanted;
  for (const std::string &Other : AllNames)
    if (matchesPattern(Other, Wanted) &&
        !matchesPattern(Name, AsUnwanted(Other)))
      Unwanted += (Unwanted.empty() ? "-" : ":") + AsUnwanted(Other);
  return Wanted + Unwanted;
}

/// The program's arguments, with each --gtest_flagfile replaced by its lines.
static std::vector<std::string> flagsOf(const Target &Suite) {
  std::vector<std::string> Flags;
  for (absl::string_view Word : Suite.Command) {
    if (!absl::ConsumePrefix(&Word, "--gtest_flagfile=")) {
      Flags.emplace_back(Word);
      continue;
    }
    std::string Text =
        readFile(std::filesystem::path(Suite.Directory) / fromAbsl(Word))
            .value_or("");
    for (absl::string_view Line : absl::StrSplit(Text, '\n'))
      Flags.emplace_back(Line);
  }
  return Flags;
}

static bool runsDisabledTests(const Target &Suite) {
  const char *Variable = getenv("GTEST_ALSO_RUN_DISABLED_TESTS");
  bool Runs = Variable && std::string_view(Variable) != "0";
  for (const std::string &Flag : flagsOf(Suite))
    if (absl::string_view Value = Flag;
        absl::ConsumePrefix(&Value, "--gtest_also_run_disabled_tests"))
      Runs = !absl::StartsWith(Value, "=0") &&
             !absl::StartsWithIgnoreCase(Value, "=f");
  return Runs;
}

static bool isDisabled(const std::string &Name) {
  return Name.starts_with("DISABLED_") ||
         absl::StrContains(Name, ".DISABLED_") ||
         absl::StrContains(Name, "/DISABLED_");
}

absl::StatusOr<std::vector<SuiteTest>> listGoogleTests(const Target &Given) {
  Target Suite = Given;
  absl::c_copy(WholeSuiteVariables, std::back_inserter(Suite.Environment));
  IMPACT_ASSIGN_OR_RETURN(std::string Listing, printedListing(Suite));
  std::vector<std::string> Names = parseGoogleTests(Listing), AllNames;
  // An unusual name may be a line that main() prints. It may also need telling
  // apart from a test that the user's filter leaves out.
  if (!absl::c_all_of(Names, isPlainName)) {
    IMPACT_ASSIGN_OR_RETURN(std::string Chatter, printedListing(Suite, "-*"));
    IMPACT_ASSIGN_OR_RETURN(std::string Whole, printedListing(Suite, "*"));
    Names = parseGoogleTests(Listing, Chatter);
    AllNames = parseGoogleTests(Whole, Chatter);
  }
  bool RunsDisabled = runsDisabledTests(Suite);
  std::vector<SuiteTest> Tests;
  for (const std::string &Name : Names) {
    SuiteTest &Test = Tests.emplace_back(SuiteTest{Name, Suite});
    // A replay must run the test too, though it may lack the variable.
    if (RunsDisabled && isDisabled(Name))
      Test.What.Command.emplace_back("--gtest_also_run_disabled_tests");
    // GoogleTest obeys the last filter, so this one overrides the user's.
    Test.What.Command.push_back("--gtest_filter=" + filterFor(Name, AllNames));
    Test.Disabled = !RunsDisabled && isDisabled(Name);
    // GoogleTest asks that the suites of death tests be named so.
    Test.IsDeathTest = absl::StrContains(Name, "DeathTest");
  }
  return Tests;
}

TestFate readGoogleTestRun(const std::string &Output) {
  if (absl::StrContains(Output, "[==========] 0 tests from 0 test "))
    return TestFate::NothingRan;
  return absl::StrContains(Output, "[  PASSED  ] 0 tests.") &&
                 absl::StrContains(Output, "[  SKIPPED ] ")
             ? TestFate::Skipped
             : TestFate::Ran;
}

} // namespace impact
