// impact::explore: runs a test body under the search library's plans, all in
// one process, until a schedule fails or the budget is spent.
#include "impact/format/Explore.h"

#include "engine/Events.h"
#include "entry/explore/InProcess.h"
#include "entry/explore/Token.h"
#include "observe/report/Describe.h"
#include "observe/report/Report.h"
#include "policy/search/Planner.h"

namespace impact::rt {
namespace {

/// The values are exit statuses.
enum class ExploreStatus { Passed = 0, CannotExplore = 2, Failed = 66 };

ExploreStatus refuseToExplore(const char *Reason) {
  TextBuffer Message;
  printLog(Message << "Impact: impact::explore " << Reason << "\n");
  return ExploreStatus::CannotExplore;
}

/// This is written before the schedule runs, in case it crashes.
void describeWeakReads(TextBuffer &Out, const search::Plan &Next) {
  for (const format::WeakRead &Each : Next.WeakReads)
    if (const ContextIndex *Where = Contexts.ByKey.find(Each.At.Where))
      Out << "Under the memory model " << describe(Next.Memory) << ", the "
          << (Each.Age > 0 ? "read" : "weak compare-exchange") << " at "
          << PlaceLabel{*Where} << " was allowed to "
          << (Each.Age > 0 ? "miss a newer store" : "fail for no reason")
          << ".\n";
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
    bool SawThread = false;
    while (Asked.RunsDone < Asked.Runs) {
      search::Proposal Proposed = Plans.next();
      if (Asked.RunsDone == 0)
        Proposed.Next.Seed = FirstSeed;
      if (ExploreStatus Status = runSchedule(Proposed.Next);
          Status != ExploreStatus::Passed)
        return Status;
      SawThread |= Latest.StartedThread;
      Plans.learn(Proposed.Origin, Latest.Trace, &Proposed.Next);
    }
    return SawThread ? ExploreStatus::Passed
                     : refuseToExplore("never saw the body start a thread, so "
                                       "there was nothing to explore");
  }

  ExploreStatus repeat(const search::Plan &Saved) {
    if (Saved.Seed != FirstSeed || !Saved.WeakReads.empty()) {
      search::Plan First{.Seed = FirstSeed};
      First.usePicker(PickerKind::Oldest);
      if (ExploreStatus Status = runSchedule(First);
          Status != ExploreStatus::Passed)
        return Status;
    }
    return runSchedule(Saved);
  }

  ExploreStatus runSchedule(const search::Plan &Next) {
    TextBuffer Hint;
    describeWeakReads(Hint, Next);
    Hint << "This was schedule " << ++Asked.RunsDone
         << " of impact::explore. To repeat just that one, run the test with\n"
            "  IMPACT_OPTIONS=schedule=";
    writeToken(Hint, Runner.callKey(), Next);
    Latest = Runner.run(Asked, Next, (Hint << "\n").text());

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
