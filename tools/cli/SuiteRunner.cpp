// --ctest and --gtest: runs a verb for each test of a suite.
#include "cli/RunCutoff.h"
#include "cli/VerbRunner.h"
#include "compare/BaselineFile.h"
#include "exec/Ending.h"
#include "exec/Tool.h"
#include "report/Merge.h"
#include "report/Verdict.h"
#include "search/Search.h"
#include "suite/TestList.h"
#include "support/Interrupt.h"
#include "support/Progress.h"
#include "support/Status.h"
#include "support/Text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <sys/wait.h>

#include <algorithm>

namespace impact {
namespace {

constexpr char NoTimeLeft[] = "no time was left; give a longer --time";

class SuiteRunner {
public:
  SuiteRunner(Verb &Action, const Request &Asked, Progress &Line)
      : Action(Action), Asked(Asked), Line(Line) {}

  Report execute() {
    absl::Status Status = list();
    if (Status.ok())
      Status = runFixtures(SuiteTest::Role::Setup);
    if (Status.ok())
      searchAll();
    Status.Update(runFixtures(SuiteTest::Role::Cleanup));
    mergeReport(reportOf(Status), Total);
    if (Status.ok() && !Total.Interrupted)
      Total.Error = overallError();
    Line.setSubject("");
    return std::move(Total);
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

  void searchAll() {
    auto IsSearched = [](const SuiteTest &Each) {
      return Each.Part == SuiteTest::Role::Test && Each.SkipReason.empty();
    };
    size_t Remaining = std::count_if(Tests.begin(), Tests.end(), IsSearched);
    double Deadline = secondsNow() + Asked.Given.Seconds.value_or(0);
    for (const SuiteTest &Test : Tests) {
      if (Test.Part != SuiteTest::Role::Test)
        continue;
      Options Given = Asked.Given;
      Given.StopWhenSaturated = true;
      // What a test leaves of its share goes to those after it.
      if (IsSearched(Test) && Given.Seconds) {
        Given.SuiteSeconds = Given.Seconds;
        Given.SuiteEnd = Deadline;
        Given.Seconds = (Deadline - secondsNow()) / Remaining--;
      }
      if (!IsSearched(Test))
        skip(Test, Test.SkipReason);
      else if (Total.Interrupted)
        skip(Test, "interrupted");
      else if (Given.Seconds && *Given.Seconds <= 0)
        skip(Test, NoTimeLeft), ++Unreached;
      else
        search(Test, std::move(Given));
    }
    if (Unreached)
      Total.Notes.push_back(concat("The time ran out before ",
                                   counted(Unreached, "test"),
                                   " could be searched."));
  }

  void skip(const SuiteTest &Test, const std::string &Reason) {
    Total.Tests.push_back({Test.Name, Outcome::Skipped, 0, 0, Reason});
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
    return concat(Asked.Given.OutDirectory, "/", Total.Tests.size() + 1, "-",
                  Name);
  }

  Report executeTest(const SuiteTest &Test, Options Given, bool &OneThread) {
    if (Test.What.Command.empty())
      return reportOf(failure("its program does not exist; build it first"));
    Given.Programs = {Test.What};
    Given.Jobs = Test.What.Jobs;
    Given.OutDirectory = folderOf(Test);
    if (!comparing())
      return executeOnce(Action, std::move(Given), Line, &OneThread);
    if (std::optional<Target> Old = oldSide(Test)) {
      Given.Programs.insert(Given.Programs.begin(), *Old);
      return executeOnce(Action, std::move(Given), Line, &OneThread);
    }
    // The old suite lacks this test, so all its behaviours would be new. Search
    // it only for failures.
    Report Result =
        executeOnce(*makeVerb("run"), std::move(Given), Line, &OneThread);
    Result.IsComparison = true;
    for (ReportedFinding &Each : Result.Findings)
      Each.Introduced = true;
    return Result;
  }

  /// Why the test counts as skipped despite an error or a finding; else "".
  static std::string reasonToSkip(const SuiteTest &Test, const Report &Result) {
    if (absl::StrContains(Result.Error, NotInstrumented))
      return "not instrumented";
    auto IsSkip = [&](const ReportedFinding &Each) {
      return absl::StrContains(Each.Text, SaysSkipped) ||
             (Test.SkipStatus &&
              absl::StrContains(
                  Each.Text,
                  describeWaitStatus(W_EXITCODE(*Test.SkipStatus, 0)) + "."));
    };
    if (!Result.Findings.empty() &&
        std::all_of(Result.Findings.begin(), Result.Findings.end(), IsSkip))
      return "it skipped itself";
    return "";
  }

  void search(const SuiteTest &Test, Options Given) {
    Line.setSubject(concat("[", Total.Tests.size() + 1, "/", Tests.size(), "] ",
                           Test.Name));
    double Started = secondsNow();
    bool OneThread = false;
    Report Result = executeTest(Test, std::move(Given), OneThread);
    Result.Verb = Total.Verb = Asked.VerbName;
    TestResult Row{Test.Name, outcomeOf(Result), Result.Runs,
                   secondsNow() - Started, Result.Error};
    std::string SkipReason = OneThread ? "it never started a second thread"
                                       : reasonToSkip(Test, Result);
    if (absl::StartsWith(Result.Error, NoRunInTime) &&
        !RunCutoff::mayHaveHung(Row.Seconds, Asked.Given.Seconds.value_or(0))) {
      SkipReason = NoTimeLeft;
      ++Unreached;
    }
    if (!SkipReason.empty()) {
      Row.Result = Outcome::Skipped;
      Row.Message = SkipReason;
      Total.Runs += Result.Runs;
    } else {
      if (Result.Interrupted)
        Row.Message = "interrupted";
      for (const Saturation &Search : Result.Saturations)
        if (Row.Result == Outcome::Clean && !Search.Saturated)
          Row.Message = "not saturated";
      mergeReport(labelled(std::move(Result), Test.Name), Total);
    }
    Total.Tests.push_back(std::move(Row));
  }

  /// Prepares one test's report for the suite's: labels each entry with the
  /// test's name, and drops the coverage.
  static Report labelled(Report Result, const std::string &Name) {
    for (ReportedFinding &Each : Result.Findings)
      Each.Test = Name;
    for (auto *List : {&Result.NewBehaviours, &Result.LostBehaviours})
      for (ReportedBehaviour &Each : *List)
        Each.Test = Name;
    for (std::string &Note : Result.Notes)
      Note = concat(Name, ": ", Note);
    for (Table &Each : Result.Statistics) {
      Each.Title = concat(Name, ": ", Each.Title);
      Each.Detail = true;
    }
    Result.Coverage.clear();
    Result.Saturations.clear();
    return Result;
  }

  std::string overallError() const {
    bool AnySearched = false;
    for (const TestResult &Each : Total.Tests) {
      if (Each.Result == Outcome::Error)
        return concat("test ", Each.Name, ": ", Each.Message);
      AnySearched |= Each.Result != Outcome::Skipped;
    }
    return AnySearched ? ""
                       : "every test was skipped; build the suite with "
                         "impact-cc or impact-c++, and choose tests that use "
                         "threads";
  }

  Verb &Action;
  const Request &Asked;
  Progress &Line;
  std::vector<SuiteTest> Tests, OldTests;
  bool OldIsBaseline = false;
  size_t Unreached = 0;
  Report Total;
};

} // namespace

Report executeSuite(Verb &Action, const Request &Asked, Progress &Line) {
  return SuiteRunner(Action, Asked, Line).execute();
}

} // namespace impact
