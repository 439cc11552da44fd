// --doctest.
#include "exec/Tool.h"
#include "suite/Listings.h"
#include "suite/SuiteKind.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/strip.h>

#include <filesystem>
#include <map>
#include <set>
#include <span>

namespace impact {

/// These would hide a failure, or the lines from which Impact reads what became
/// of a test, or have every run write over the suite's report.
static constexpr const char *ReportOptions[] = {
    "reporters", "r", "out",         "o",  "quiet",           "q",
    "minimal",   "m", "no-exitcode", "ne", "no-line-numbers", "nln"};
/// Impact sets these itself to choose one test. The user's other filters can
/// stay, since a test must pass all of them.
static constexpr const char *ChoosingOptions[] = {
    "test-case", "tc", "first", "f", "last", "l", "order-by", "ob"};

/// doctest takes any number of dashes before an option, and "dt-" or not.
static Target withoutOptions(Target Program,
                             std::span<const char *const> Names) {
  auto IsNamed = [&](absl::string_view Word) {
    if (!absl::StartsWith(Word, "-"))
      return false;
    Word.remove_prefix(std::min(Word.find_first_not_of('-'), Word.size()));
    absl::ConsumePrefix(&Word, "dt-");
    return absl::c_linear_search(Names, Word.substr(0, Word.find('=')));
  };
  auto &Words = Program.Command;
  Words.erase(std::remove_if(Words.begin() + 1, Words.end(), IsNamed),
              Words.end());
  return Program;
}

static absl::StatusOr<std::vector<Doctest>>
askForTests(const Target &Program, std::vector<std::string> Words = {}) {
  Words.insert(Words.end(), {"--dt-list-test-cases", "--dt-reporters=xml"});
  const std::string &Name = Program.Command[0];
  IMPACT_ASSIGN_OR_RETURN(
      std::string Listing,
      runTool(listingCommand(Program, Words),
              concat(Name, ", asked for its doctest tests,")));
  if (auto Tests = parseDoctests(Listing))
    return *std::move(Tests);
  return failure(Name, " printed no list of doctest tests; check that it is a "
                       "doctest program, and that its main() passes the "
                       "arguments on");
}

/// A filter has no way to quote a '*', so a '?' stands in for it.
static std::string filterFor(const Doctest &Test) {
  // doctest ignores an empty filter.
  if (Test.Name.empty())
    return "--dt-test-case=*";
  return "--dt-test-case=" +
         absl::StrReplaceAll(Test.Name,
                             {{"\\", "\\\\"}, {",", "\\,"}, {"*", "?"}});
}

/// Narrows a command whose filter may let in other tests too, by giving the
/// test's position among them. `Earlier` tests look the same in a listing, as
/// the instances of a template may.
static absl::Status chooseByPosition(const Doctest &Listed, size_t Earlier,
                                     SuiteTest &Test) {
  IMPACT_ASSIGN_OR_RETURN(auto Matching, askForTests(Test.What));
  for (size_t Index = 0; Index < Matching.size(); ++Index) {
    if (Matching[Index] != Listed || Earlier-- > 0)
      continue;
    if (Matching.size() > 1)
      for (const char *Option : {"--dt-first=", "--dt-last="})
        Test.What.Command.push_back(concat(Option, Index + 1));
    return absl::OkStatus();
  }
  Test.Error =
      concat("doctest lists it, but not under ", Test.What.Command.back());
  return absl::OkStatus();
}

static std::vector<std::string> namesOf(const std::vector<Doctest> &Tests) {
  std::vector<NameChoice> Choices;
  for (const Doctest &Each : Tests) {
    std::string Name =
        concat(Each.Suite, Each.Suite.empty() ? "" : "/", Each.Name);
    std::string File = std::filesystem::path(Each.File).filename();
    Choices.push_back({Name, concat(Name, " (", File, ")")});
  }
  return uniqueNames(Choices);
}

absl::StatusOr<std::vector<SuiteTest>> listDoctests(const Target &Suite) {
  Target Filtered = withoutOptions(Suite, ReportOptions),
         Unfiltered = withoutOptions(Filtered, ChoosingOptions);
  IMPACT_ASSIGN_OR_RETURN(auto Enabled, askForTests(Filtered));
  IMPACT_ASSIGN_OR_RETURN(auto WithSkipped,
                          askForTests(Filtered, {"--dt-no-skip"}));
  IMPACT_ASSIGN_OR_RETURN(
      auto All, askForTests(Unfiltered, {"--dt-no-skip", "--dt-test-case=*"}));
  // If main() adds a filter, its tests run beside whichever one Impact chooses.
  // To find them, list with a filter that matches no name.
  IMPACT_ASSIGN_OR_RETURN(auto AlwaysIn,
                          askForTests(Unfiltered, {"--dt-test-case=\1"}));
  std::set<Doctest> Chosen(Enabled.begin(), Enabled.end()), Disabled;
  for (const Doctest &Each : WithSkipped)
    if (Each.HasSkipDecorator && !Chosen.contains(Each))
      Disabled.insert(Each);
  std::map<std::string, size_t> Sharers;
  for (const Doctest &Each : All)
    ++Sharers[absl::AsciiStrToLower(Each.Name)];
  auto MayLetOthersIn = [&](const std::string &Name) {
    return !AlwaysIn.empty() || Sharers[absl::AsciiStrToLower(Name)] > 1 ||
           Name.empty() || Name.find_first_of("*?") != std::string::npos;
  };

  std::vector<std::string> Names = namesOf(All);
  std::vector<SuiteTest> Tests;
  for (size_t Index = 0; Index < All.size(); ++Index) {
    const Doctest &Each = All[Index];
    if (!Chosen.contains(Each) && !Disabled.contains(Each))
      continue;
    SuiteTest &Test = Tests.emplace_back(SuiteTest{Names[Index], Unfiltered});
    Test.Disabled = Disabled.contains(Each);
    Test.What.Command.push_back(filterFor(Each));
    if (!Test.Disabled && MayLetOthersIn(Each.Name))
      IMPACT_RETURN_IF_ERROR(chooseByPosition(
          Each, std::count(All.begin(), All.begin() + Index, Each), Test));
  }
  return Tests;
}

TestFate readDoctestRun(const std::string &Output) {
  // The number of tests is padded to the width of the number of checks. With no
  // test there is no check either.
  if (absl::StrContains(Output, "[doctest] test cases: 0 |"))
    return TestFate::NothingRan;
  for (const char *Line : {"\nFailed as expected so marking it",
                           "\nShould have failed but didn't!"})
    if (absl::StrContains(Output, Line))
      return TestFate::ExpectedToFail;
  return TestFate::Ran;
}

} // namespace impact
