// impact::explore: runs a test body under the search library's plans, all in
// one process, until a schedule fails or the budget is spent.
#include "impact/format/Explore.h"

#include "engine/Events.h"
#include "entry/explore/InProcess.h"
#include "entry/explore/ProofMessage.h"
#include "entry/explore/Token.h"
#include "observe/report/Describe.h"
#include "observe/report/Report.h"
#include "policy/search/Planner.h"
#include "policy/search/exhaustive/ExhaustiveSearch.h"

namespace impact::rt {
namespace {

/// The values are exit statuses.
enum class ExploreStatus { Passed = 0, CannotExplore = 2, Failed = 66 };

ExploreStatus refuseToExplore(const char *Reason) {
  TextBuffer Message;
  printLog(Message << "Impact: impact::explore " << Reason << "\n");
  return ExploreStatus::CannotExplore;
}

void describeWeakRead(TextBuffer &Out, MemoryModel Memory, ContextIndex Where,
                      unsigned Age) {
  Out << "Under the memory model " << describe(Memory) << ", the "
      << (Age > 0 ? "read" : "weak compare-exchange") << " at "
      << PlaceLabel{Where} << " was allowed to "
      << (Age > 0 ? "miss a newer store" : "fail for no reason") << ".\n";
}

/// This is written before the schedule runs, in case it crashes.
void describeWeakReads(TextBuffer &Out, const search::Plan &Next) {
  for (const format::WeakRead &Each : Next.WeakReads)
    if (const ContextIndex *Where = Contexts.ByKey.find(Each.At.Where))
      describeWeakRead(Out, Next.Memory, *Where, Each.Age);
  for (const format::PlannedStep &Each : Next.Enumeration.Steps)
    if (const ContextIndex *Where = Each.Age > 0 || Each.FailsSpuriously
                                        ? Contexts.ByKey.find(Each.Where)
                                        : nullptr)
      describeWeakRead(Out, Next.Memory, *Where, Each.Age);
}

class Explorer {
public:
  Explorer(Task &Self, format::Exploration &Asked)
      : Runner(Self), Asked(Asked) {}

  ExploreStatus run() {
    const char *Token = Runner.requestedToken();
    if (!*Token)
      return searchForFailure();
    SavedSchedule Saved;
    if (!readToken(Token, Saved))
      giveUp("bad value for option schedule: copy the whole of it from the "
             "report of impact::explore");
    return Saved.Call == Runner.callKey() ? repeat(Saved.Plan)
                                          : searchForFailure();
  }

private:
  /// The first schedule is the same for every seed. So a token need not say
  /// what ran first and initialised the body's statics.
  static constexpr uint64_t FirstSeed = 0;

  ExploreStatus searchForFailure() {
    search::Planner Plans({.Seed = Asked.Seed,
                           .DetectsRaces = Runner.detectsRaces(),
                           .Memory = MemoryModel{Asked.Memory},
                           .RecordsBehaviours = false,
                           .SavesSwitches = true});
    Plans.strategies().addInProcessStrategies();
    ExploreStatus Status = Asked.Exhaustive ? exhaust(Plans) : sample(Plans);
    return Status != ExploreStatus::Passed || SawThread
               ? Status
               : refuseToExplore("never saw the body start a thread, so "
                                 "there was nothing to explore");
  }

  ExploreStatus sample(search::Planner &Plans) {
    while (Asked.RunsDone < Asked.Runs) {
      search::Proposal Proposed = Plans.next();
      if (Asked.RunsDone == 0)
        Proposed.Next.Seed = FirstSeed;
      runSchedule(Proposed.Next);
      if (ExploreStatus Status = judgeLatest(); Status != ExploreStatus::Passed)
        return Status;
      Plans.learn(Proposed.Origin, Latest.Trace, &Proposed.Next);
    }
    return ExploreStatus::Passed;
  }

  ExploreStatus exhaust(search::Planner &Plans) {
    search::ExhaustiveSearch All(
        Plans,
        {Asked.Preemptions < 0 ? search::NoBound
                               : static_cast<uint32_t>(Asked.Preemptions),
         Runner.maxDelay(), /*NeedsWarmUp=*/true});
    while (Asked.RunsDone < Asked.Runs && !All.isFinished()) {
      search::Proposal Proposed;
      if (!All.next(Proposed))
        continue;
      if (Proposed.Next.Enumeration.Setup)
        Proposed.Next.Seed = FirstSeed;
      runSchedule(Proposed.Next);
      if (!All.learn(Latest.Trace) && !Asked.HasFailedForGood(Asked.Data))
        Latest.BodyPassed = true;
      if (ExploreStatus Status = judgeLatest(); Status != ExploreStatus::Passed)
        return Status;
      All.expect(static_cast<double>(Asked.Runs - Asked.RunsDone));
    }
    search::ExhaustiveStatus Ended = All.status();
    Asked.Classes = Ended.Classes;
    TextBuffer Message;
    describeProof(Message, Ended, MemoryModel{Asked.Memory});
    if (SawThread)
      printLog(Message);
    return Ended.isComplete() ? ExploreStatus::Passed
                              : ExploreStatus::CannotExplore;
  }

  ExploreStatus repeat(const search::Plan &Saved) {
    if (Saved.Seed != FirstSeed || !Saved.WeakReads.empty() ||
        Saved.Enumeration.Setup) {
      search::Plan First{.Seed = FirstSeed};
      First.usePicker(PickerKind::Oldest);
      First.Enumeration.Setup = Saved.Enumeration.Setup;
      runSchedule(First);
      if (ExploreStatus Status = judgeLatest(); Status != ExploreStatus::Passed)
        return Status;
    }
    runSchedule(Saved);
    return judgeLatest();
  }

  void runSchedule(const search::Plan &Next) {
    Hint.clear();
    describeWeakReads(Hint, Next);
    Hint << "This was schedule " << ++Asked.RunsDone
         << " of impact::explore. To repeat just that one, run the test with\n"
            "  IMPACT_OPTIONS=schedule=";
    writeToken(Hint, Runner.callKey(), Next);
    Latest = Runner.run(Asked, Next, (Hint << "\n").text());
    SawThread |= Latest.StartedThread;
  }

  ExploreStatus judgeLatest() {
    // The report of a finding has ended with the hint already.
    if (Latest.HasFinding)
      return ExploreStatus::Failed;
    if (!Latest.BodyPassed) {
      TextBuffer Message;
      printLog(Message << "Impact: the body of impact::explore failed. "
                       << Hint.text());
      return ExploreStatus::Failed;
    }
    if (Latest.LeftThreadBehind)
      return refuseToExplore(
          "needs a body that leaves no thread behind; for a pool that lasts, "
          "use `impact run` on the whole program");
    return ExploreStatus::Passed;
  }

  InProcessRunner Runner;
  format::Exploration &Asked;
  InProcessRunner::Outcome Latest{};
  /// Says how to repeat the latest schedule.
  TextBuffer Hint;
  bool SawThread = false;
};

ExploreStatus explore(format::Exploration &Asked) {
  Task *Self = enterRuntime();
  if (!Self)
    return refuseToExplore(
        "was called before the program began or after its end");
  if (currentCalls().Depth == 0)
    return refuseToExplore("was called from code without Impact's "
                           "instrumentation; compile this test with "
                           "impact-c++");
  // The search that is under way chooses the schedule, so the body runs once.
  if (isBeingSearched()) {
    Asked.RunsDone = 1;
    return Asked.Body(Asked.Data) ? ExploreStatus::Passed
                                  : ExploreStatus::Failed;
  }
  if (const char *Obstacle = obstacleToExploring())
    return refuseToExplore(Obstacle);
  return Explorer(*Self, Asked).run();
}

} // namespace
} // namespace impact::rt

int impact_explore(impact::format::Exploration *Search) {
  return static_cast<int>(impact::rt::explore(*Search));
}
