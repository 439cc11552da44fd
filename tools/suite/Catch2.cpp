// --catch2.
#include "suite/Catch2Filter.h"
#include "suite/SuiteKind.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/match.h>

#include <set>

namespace impact {

/// Version 3 obeys these under Bazel. They would leave the test out, or have
/// every run write over the suite's report.
static constexpr const char *BazelVariables[] = {
    "XML_OUTPUT_FILE", "TESTBRIDGE_TEST_ONLY", "TEST_SHARD_INDEX",
    "TEST_TOTAL_SHARDS", "TEST_SHARD_STATUS_FILE"};

namespace {

/// The user's arguments, sorted by where Impact uses them.
struct Catch2Arguments {
  /// For the listing that says which tests the user has chosen.
  Catch2Program::Words Choosing;
  /// For the runs, and for every other listing.
  Catch2Program::Words Common;
};

/// An option with its value, or else a word that is no option's.
struct Catch2Argument {
  std::string Option;
  Catch2Program::Words Words;

  bool isOneOf(std::initializer_list<const char *> Options) const {
    return absl::c_linear_search(Options, Option);
  }
};

} // namespace

static absl::StatusOr<std::vector<Catch2Argument>>
groupArguments(const Catch2Program &Program, const Target &Suite) {
  const std::vector<std::string> &Words = Suite.Command;
  std::vector<Catch2Argument> Groups;
  for (size_t Index = 1; Index < Words.size(); ++Index) {
    const std::string &Word = Words[Index];
    Catch2Argument &Group = Groups.emplace_back(Catch2Argument{"", {Word}});
    if (!Word.starts_with('-'))
      continue;
    Group.Option = Word.substr(0, Word.find_first_of(" :="));
    if (Group.Option != Word || Index + 1 == Words.size() ||
        Words[Index + 1].starts_with('-'))
      continue;
    IMPACT_ASSIGN_OR_RETURN(bool HasValue, Program.takesValue(Word));
    if (HasValue)
      Group.Words.push_back(Words[++Index]);
  }
  return Groups;
}

static Catch2Arguments sortArguments(const std::vector<Catch2Argument> &Given,
                                     bool IsVersion2) {
  // A test must match every word of a filter, so the pattern for one test can
  // just be added, and a word that is meant for main() is not lost. But a comma
  // or a file of names gives alternatives, and those would run as well.
  bool HasAlternatives = absl::c_any_of(Given, [](const Catch2Argument &Each) {
    return Each.isOneOf({"-f", "--input-file"}) ||
           (Each.Option.empty() && absl::StrContains(Each.Words[0], ','));
  });
  Catch2Arguments Sorted;
  for (const Catch2Argument &Each : Given) {
    // Impact reads the default reporter's output, and sets the order itself.
    if (Each.isOneOf({"-r", "--reporter", "-o", "--out", "-v", "--verbosity",
                      "--order", "--allow-running-no-tests"}))
      continue;
    absl::c_copy(Each.Words, std::back_inserter(Sorted.Choosing));
    if (!Each.isOneOf(
            {"-f", "--input-file", "--shard-count", "--shard-index"}) &&
        !(Each.Option.empty() && HasAlternatives))
      absl::c_copy(Each.Words, std::back_inserter(Sorted.Common));
  }
  if (IsVersion2)
    return Sorted;
  // By default version 3 picks a seed at random, and prints it. Later releases
  // also shuffle the tests, which would change what is in a shard.
  for (Catch2Program::Words *Words : {&Sorted.Choosing, &Sorted.Common})
    Words->emplace_back("--order=decl");
  if (absl::c_none_of(Given, [](const Catch2Argument &Each) {
        return Each.Option == "--rng-seed";
      }))
    Sorted.Common.emplace_back("--rng-seed=1");
  // Without this, SKIP exits with 4. In some releases so do four failed checks.
  Sorted.Common.emplace_back("--allow-running-no-tests");
  return Sorted;
}

absl::StatusOr<std::vector<SuiteTest>> listCatch2Tests(const Target &Given) {
  Target Suite = Given;
  absl::c_copy(BazelVariables, std::back_inserter(Suite.Environment));
  IMPACT_ASSIGN_OR_RETURN(auto Program, Catch2Program::identify(Suite));
  IMPACT_ASSIGN_OR_RETURN(auto Groups, groupArguments(Program, Suite));
  Catch2Arguments Arguments = sortArguments(Groups, Program.isVersion2());
  auto Matching = [&](const char *Filter) {
    Catch2Program::Words Words = Arguments.Common;
    Words.emplace_back(Filter);
    return Program.tests(std::move(Words));
  };
  IMPACT_ASSIGN_OR_RETURN(auto Listed, Program.tests(Arguments.Choosing));
  IMPACT_ASSIGN_OR_RETURN(auto All, Matching("*"));
  IMPACT_ASSIGN_OR_RETURN(auto Failing, Matching("[!shouldfail]"));

  std::vector<NameChoice> Choices;
  Choices.reserve(All.size());
  for (const Catch2Test &Each : All)
    Choices.push_back(
        {Each.Name,
         concat(Each.Class, Each.Class.empty() ? "" : "::", Each.Name,
                Each.Tags.empty() ? "" : " ", Each.Tags)});
  std::vector<std::string> Names = uniqueNames(Choices);
  std::set<Catch2Test> Chosen(Listed.begin(), Listed.end());
  Catch2Filter Filter(Program, Arguments.Common, All);
  std::vector<SuiteTest> Tests;
  for (size_t Index = 0; Index < All.size(); ++Index) {
    if (!Chosen.contains(All[Index]))
      continue;
    auto Words = Filter.argumentsFor(Index);
    if (absl::IsCancelled(Words.status()))
      return Words.status();
    SuiteTest &Test = Tests.emplace_back(SuiteTest{
        Names[Index], Program.commandWith(Words.value_or(Arguments.Common))});
    Test.Error = std::string(Words.status().message());
    Test.WillFail = absl::c_linear_search(Failing, All[Index]);
  }
  return Tests;
}

TestFate readCatch2Run(const std::string &Output) {
  if (absl::StrContains(Output, "=\nNo tests ran\n"))
    return TestFate::NothingRan;
  return absl::StrContains(Output, "\ntest cases: 1 | 1 skipped\n")
             ? TestFate::Skipped
             : TestFate::Ran;
}

} // namespace impact
