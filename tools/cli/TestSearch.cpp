#include "cli/TestSearch.h"

#include "cli/RunCutoff.h"
#include "cli/VerbRunner.h"
#include "exec/Ending.h"
#include "exec/FailedCheck.h"
#include "exec/Tap.h"
#include "model/Run.h"
#include "report/Merge.h"
#include "report/ProofText.h"
#include "report/Verdict.h"
#include "search/Search.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <absl/algorithm/container.h>
#include <absl/strings/match.h>

#include <sys/wait.h>
#include <unistd.h>

namespace impact {

/// Holds the replay files of a search that will be made again, so that the
/// final ones are numbered from 1.
static constexpr char FirstRunFolder[] = "/first-run";
static constexpr char ExpectedToFail[] = "it is expected to fail";

TestSearch::TestSearch(const SuiteKind &Kind, const SuiteTest &Test,
                       std::vector<const Target *> Programs, bool IsComparison,
                       std::string Folder)
    : Kind(Kind), Test(Test), Programs(std::move(Programs)),
      IsComparison(IsComparison), Folder(std::move(Folder)) {
  if (Test.Disabled || Test.WillFail)
    SkipReason = Test.Disabled ? "disabled" : ExpectedToFail;
}

Report TestSearch::execute(Verb &Action, Options Given, Progress &Line,
                           Signs &Seen) const {
  Given.Programs.clear();
  for (const Target *Each : Programs)
    Given.Programs.push_back(*Each);
  Given.Programs.back().OnRun = [this, &Seen](const Run &Done) {
    Seen.Fates.insert(Kind.ReadRun(withoutColours(Done.OutputTail)));
  };
  Given.OutDirectory = Given.IsFirstRound ? Folder + FirstRunFolder : Folder;
  if (!IsComparison || Programs.size() == 2)
    return executeOnce(Action, std::move(Given), Line, &Seen.OneThread);
  // The old suite lacks this test, so all its behaviours would be new. Search
  // it only for failures.
  Report Result =
      executeOnce(*makeVerb("run"), std::move(Given), Line, &Seen.OneThread);
  Result.IsComparison = true;
  for (auto *List : {&Result.Findings, &Result.Fragile})
    for (ReportedFinding &Each : *List)
      Each.Introduced = true;
  return Result;
}

bool TestSearch::saysSkipped(const ReportedFinding &Finding) const {
  auto Says = [&](const std::string &Words) {
    return absl::StrContains(Finding.Text, Words);
  };
  auto ExitedWith = [&](int Status) {
    return Says(describeWaitStatus(W_EXITCODE(Status, 0)) + ".");
  };
  return Says(SaysSkipped) || (Says(TapSaysSkipped) && ExitedWith(0)) ||
         (Test.SkipStatus && ExitedWith(*Test.SkipStatus));
}

/// Why the test counts as skipped despite an error or a finding; else "".
std::string TestSearch::reasonToSkip(const Report &Result,
                                     const Signs &Seen) const {
  constexpr char SkippedItself[] = "it skipped itself";
  auto IsSkip = [&](const ReportedFinding &Each) { return saysSkipped(Each); };
  if (Seen.Fates.contains(TestFate::ExpectedToFail))
    return ExpectedToFail;
  if (!Result.Findings.empty())
    return absl::c_all_of(Result.Findings, IsSkip) ? SkippedItself : "";
  if (absl::StrContains(Result.Error, NotInstrumented))
    return "not instrumented";
  if (Seen.Fates.contains(TestFate::NothingRan))
    return "";
  bool IsQuiet = Seen.OneThread ||
                 (outcomeOf(Result) == Outcome::Clean &&
                  Result.Fragile.empty() && Result.UnconfirmedRaces.empty());
  if (Seen.Fates == std::set{TestFate::Skipped} && IsQuiet)
    return SkippedItself;
  if (!Seen.OneThread)
    return "";
  return concat("it never started a second thread",
                Test.IsDeathTest ? ", unless in a death test's child process, "
                                   "which is not searched"
                                 : "");
}

static std::set<std::string> replaysOf(const Report &Result) {
  std::set<std::string> Files;
  auto Add = [&](const auto &Items) {
    for (const auto &Each : Items)
      Files.insert(Each.Replay);
  };
  Add(Result.Findings);
  Add(Result.Fragile);
  Add(Result.NewBehaviours);
  Add(Result.LostBehaviours);
  return Files;
}

void TestSearch::replaceResults(Report Later) {
  keepMissingFindings(Found, Later);
  std::set<std::string> Needed = replaysOf(Later);
  for (const std::string &File : replaysOf(Found))
    if (!Needed.contains(File))
      unlink(File.c_str());
  // This fails, as it should, if a file is left there.
  rmdir((Folder + FirstRunFolder).c_str());
  Found = std::move(Later);
}

void TestSearch::search(Verb &Action, Options Given, Progress &Line) {
  double Started = secondsNow(), Budget = Given.SuiteSeconds.value_or(0);
  Signs Seen;
  Report Result = execute(Action, std::move(Given), Line, Seen);
  if (Seen.Fates.contains(TestFate::NothingRan))
    Result.Error = concat(Kind.Name, " lists it, but runs no test under ",
                          Test.What.Command.back());
  double Lasted = secondsNow() - Started;
  Seconds += Lasted;
  if (absl::StartsWith(Result.Error, NoRunInTime) && Result.Findings.empty() &&
      !RunCutoff::mayHaveHung(Lasted, Budget))
    return;
  if (Reached && Result.Runs == 0) {
    Found.Error = Result.Error;
    return;
  }
  Reached = true;
  std::erase_if(Result.Fragile,
                [&](const auto &Each) { return saysSkipped(Each); });
  replaceResults(std::move(Result));
  SkipReason = reasonToSkip(Found, Seen);
}

bool TestSearch::hasRun() const {
  if (!absl::StrContains(Found.Error, NotInstrumented))
    return Found.Runs > 0;
  // A comparison stops at the first side that is not instrumented.
  return Programs.size() == 1 &&
         absl::StrContains(Found.Error, StartedNoneThatIs);
}

void TestSearch::refuse(const absl::Status &Why) {
  Found = reportOf(Why);
  Reached = true;
}

/// Prepares one test's report for the suite's: labels each entry with the
/// test's name, and drops the coverage.
static Report labelled(Report Result, const std::string &Name) {
  auto Label = [&](auto &Items) {
    for (auto &Each : Items)
      Each.Test = Name;
  };
  Label(Result.Findings);
  Label(Result.Fragile);
  Label(Result.UnconfirmedRaces);
  Label(Result.NewBehaviours);
  Label(Result.LostBehaviours);
  for (std::string &Note : Result.Notes)
    Note = concat(Name, ": ", Note);
  for (Table &Each : Result.Statistics) {
    Each.Title = concat(Name, ": ", Each.Title);
    Each.Detail = true;
  }
  if (!Result.Error.empty())
    Result.Error = concat("test ", Name, ": ", Result.Error);
  Result.Coverage.clear();
  Result.Saturations.clear();
  return Result;
}

void TestSearch::addTo(Report &Total, std::vector<TestResult> &Rows) && {
  TestResult &Row = Rows.emplace_back(
      TestResult{Test.Name, Outcome::Skipped, Found.Runs, Seconds, SkipReason});
  if (!SkipReason.empty()) {
    Total.Runs += Found.Runs;
    return;
  }
  if (!Reached) {
    Row.Unreached = true;
    Row.Message = interrupted() ? "interrupted" : NoTimeLeft;
    return;
  }
  Found.Verb = Total.Verb;
  Row.Result = outcomeOf(Found);
  Row.Message = Found.Interrupted ? "interrupted" : Found.Error;
  if (Row.Message.empty() && Found.Exhaustive && Row.Result != Outcome::Finding)
    Row.Message = verdictOnProof(Found);
  Row.CutShort = absl::c_any_of(Found.Saturations, [](const Saturation &Each) {
    return !Each.Saturated;
  });
  if (Row.Result == Outcome::Clean && Row.CutShort)
    Row.Message = MoreToSee;
  mergeReport(labelled(std::move(Found), Test.Name), Total);
}

} // namespace impact
