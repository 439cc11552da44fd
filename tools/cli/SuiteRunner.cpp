// --ctest and --gtest: shares one budget among the tests of a suite.
#include "cli/TestSearch.h"
#include "cli/VerbRunner.h"
#include "compare/BaselineFile.h"
#include "exec/Tool.h"
#include "report/FailOn.h"
#include "report/Merge.h"
#include "search/Search.h"
#include "support/Interrupt.h"
#include "support/Progress.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/ascii.h>

namespace impact {
namespace {

/// With no budget, the tests share this much time after their first runs. A
/// minute for each, as a single program gets, would take a large suite hours.
constexpr double DefaultSuiteSeconds = 600;

class SuiteRunner {
public:
  SuiteRunner(Verb &Action, const Request &Asked, Progress &Line)
      : Action(Action), Asked(Asked), Line(Line) {}

  Report execute() {
    absl::Status Status = list();
    if (Status.ok())
      Status = runFixtures(SuiteTest::Role::Setup);
    if (Status.ok()) {
      prepareSearches();
      searchAll();
    }
    Status.Update(runFixtures(SuiteTest::Role::Cleanup));
    Line.setSubject("");
    return summarise(Status);
  }

private:
  bool comparing() const { return Asked.Given.Programs.size() == 2; }

  absl::StatusOr<std::vector<SuiteTest>> listOne(const Target &Suite) const {
    return Asked.CTest ? listCTests(Suite) : listGoogleTests(Suite);
  }

  absl::Status list() {
    const Target &New = Asked.Given.Programs.back();
    IMPACT_ASSIGN_OR_RETURN(Tests, listOne(New));
    if (Tests.empty())
      return failure(New.Command[0], " lists no tests; check the filter, and "
                                     "that it is a suite of that kind");
    if (!comparing())
      return absl::OkStatus();
    const Target &Old = Asked.Given.Programs.front();
    OldIsBaseline = isMeantAsBaseline(Old.Command[0]);
    // Check the baseline once, or every test would fail on the same damage.
    if (OldIsBaseline)
      return readBaseline(Old.Command[0]).status();
    IMPACT_ASSIGN_OR_RETURN(OldTests, listOne(Old));
    return absl::OkStatus();
  }

  absl::Status runFixtures(SuiteTest::Role Part) {
    for (const auto *List : {&OldTests, &Tests})
      for (const SuiteTest &Each : *List)
        if (Each.Part == Part && Each.SkipReason.empty())
          IMPACT_RETURN_IF_ERROR(
              runTool(Each.What, "the fixture " + Each.Name).status());
    return absl::OkStatus();
  }

  std::optional<Target> oldSide(const SuiteTest &Test) const {
    if (OldIsBaseline)
      return Asked.Given.Programs.front();
    for (const SuiteTest &Each : OldTests)
      if (Each.Name == Test.Name && Each.SkipReason.empty())
        return Each.What;
    return std::nullopt;
  }

  /// The output folder of a test. It is numbered, because two names may differ
  /// only in characters that are replaced here.
  std::string folderOf(const SuiteTest &Test) const {
    std::string Name = Test.Name.substr(0, 100);
    for (char &Letter : Name)
      if (!absl::ascii_isalnum(Letter) && Letter != '.')
        Letter = '_';
    return concat(Asked.Given.OutDirectory, "/", Searches.size() + 1, "-",
                  Name);
  }

  void prepareSearches() {
    for (const SuiteTest &Test : Tests) {
      if (Test.Part != SuiteTest::Role::Test)
        continue;
      std::vector<Target> Programs = {Test.What};
      if (std::optional<Target> Old = oldSide(Test))
        Programs.insert(Programs.begin(), *Old);
      Searches.emplace_back(Test, std::move(Programs), comparing(),
                            folderOf(Test));
    }
  }

  void searchAll() {
    Options Given = Asked.Given;
    Given.StopWhenSaturated = true;
    if (Given.Seconds)
      startClock(*Given.Seconds, Given);
    // One round does if no test can take another's time, or needs a second run.
    if (Given.Runs && (!Given.Seconds || Given.Runs == 1U))
      return searchInOrder(Given);
    Options FirstRuns = Given;
    FirstRuns.Runs = 1;
    FirstRuns.IsFirstRound = true;
    searchInOrder(FirstRuns);
    if (!Given.Seconds)
      startClock(DefaultSuiteSeconds, Given);
    shareOutTheRest(Given);
  }

  static void startClock(double Seconds, Options &Given) {
    Given.SuiteSeconds = Seconds;
    Given.SuiteEnd = secondsNow() + Seconds;
  }

  /// Each test may use all the time that is left.
  void searchInOrder(Options Given) {
    std::vector<TestSearch *> Queue = searchable();
    for (size_t Index = 0; Index < Queue.size() && !interrupted(); ++Index) {
      if (Given.SuiteEnd) {
        Given.Seconds = *Given.SuiteEnd - secondsNow();
        if (*Given.Seconds <= 0)
          return;
      }
      search(Queue, Index, Given);
    }
  }

  /// Each test gets an equal share of the time that is left. The quickest go
  /// first, since they are the likeliest to leave some for the others.
  void shareOutTheRest(Options Given) {
    std::vector<TestSearch *> Queue = searchable();
    absl::c_stable_sort(Queue, [](TestSearch *Left, TestSearch *Right) {
      return Left->secondsSpent() < Right->secondsSpent();
    });
    for (size_t Index = 0; Index < Queue.size() && !interrupted(); ++Index) {
      // The search repeats the first run, so less time would show nothing new.
      double Least = 2 * Queue[Index]->secondsSpent();
      double Left = *Given.SuiteEnd - secondsNow();
      if (Left <= Least)
        return;
      Given.Seconds =
          std::max(Least, Left / static_cast<double>(Queue.size() - Index));
      // With no budget, a test gets no more than it would by itself.
      if (!Asked.Given.Seconds && *Given.Seconds >= Budget::automatic().Seconds)
        Given.Seconds.reset();
      search(Queue, Index, Given);
    }
  }

  std::vector<TestSearch *> searchable() {
    std::vector<TestSearch *> Queue;
    for (TestSearch &Each : Searches)
      if (Each.isSearchable())
        Queue.push_back(&Each);
    return Queue;
  }

  void search(const std::vector<TestSearch *> &Queue, size_t Index,
              const Options &Given) {
    Line.setSubject(
        concat("[", Index + 1, "/", Queue.size(), "] ", Queue[Index]->name()));
    Queue[Index]->search(Action, Given, Line);
  }

  /// `Status` is that of the work around the searches, such as the fixtures.
  Report summarise(const absl::Status &Status) {
    Report Total = reportOf(Status);
    Total.Verb = Asked.VerbName;
    Total.Interrupted |= interrupted();
    std::vector<TestResult> Rows;
    for (TestSearch &Each : Searches)
      std::move(Each).addTo(Total, Rows);
    Total.Tests = std::move(Rows);
    if (Total.Error.empty() && !Total.Interrupted)
      Total.Error = errorIfNoneSearched(Total.Tests);
    applyFailOn(Asked.Given.FailsOn, Total);
    return Total;
  }

  static std::string errorIfNoneSearched(const std::vector<TestResult> &Rows) {
    bool AnyUnreached = false;
    for (const TestResult &Each : Rows) {
      if (Each.Result != Outcome::Skipped)
        return "";
      AnyUnreached |= Each.Unreached;
    }
    return concat("every test was skipped; ",
                  AnyUnreached
                      ? "give a longer --time"
                      : "build the suite with impact-cc or impact-c++, "
                        "and choose tests that use threads");
  }

  Verb &Action;
  const Request &Asked;
  Progress &Line;
  std::vector<SuiteTest> Tests, OldTests;
  bool OldIsBaseline = false;
  std::vector<TestSearch> Searches;
};

} // namespace

Report executeSuite(Verb &Action, const Request &Asked, Progress &Line) {
  return SuiteRunner(Action, Asked, Line).execute();
}

} // namespace impact
