// impact::explore: the process enters serial mode for the length of the search.
#include "impact/format/Explore.h"

#include "engine/Dispatch.h"
#include "engine/Scheduler.h"
#include "engine/Signals.h"
#include "engine/Time.h"
#include "entry/explore/Planner.h"
#include "entry/interceptors/Affinity.h"
#include "model/options/Options.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"
#include "observe/Observers.h"
#include "observe/detect/InFlight.h"
#include "observe/detect/Race.h"
#include "observe/report/Report.h"
#include "policy/Holds.h"

namespace impact::rt {
namespace {

constexpr int Passed = 0, CannotExplore = 2, Failed = 66;

int refuse(const char *Reason) {
  TextBuffer Message;
  printLog(Message << "Impact: impact::explore " << Reason << "\n");
  return CannotExplore;
}

bool isAlone(const Wait & /*Until*/ = {}) { return liveThreads().size() == 1; }

void switchMode(Thread &Self, bool ToSerial, bool ToSearching) {
  Serial = ToSerial;
  Searching = ToSearching;
  Evidence->HoldsCount = Evidence->RacySitesCount = Evidence->RacesCount = 0;
  markRacyContexts();
  forgetMemos(Self);
  forgetRaces();
  trackRelaxedOrder(Serial && Options.Detect.Race);
  setObserving(InFlightDetector);
  startDispatch();
  refreshFastStamp(Self);
}

/// Makes the state that a schedule starts from independent of earlier ones.
void beginSchedule(Thread &Self, const Schedule &Next, ThreadIndex Threads) {
  applySchedule(Next);
  forgetMemos(Self);
  Evidence->EventsCount = 0;
  Evidence->ThreadsCount = Threads;
  forgetEarlierOccupants();
  Self.Children = Self.RandomDraws = 0;
  Self.LatestObject = 0;
  Self.Chance = Random(Next.Seed, 0);
  Contenders.clear();
  // The program's clocks must not run backwards.
  uint64_t Now = virtualNow();
  startScheduler();
  moveClockTo(Now);
  admit(Self);
  systemCall(SYS_rt_sigprocmask, SIG_BLOCK, nullptr, &blockedSignals(Self),
             sizeof(uint64_t));
}

class Search {
public:
  Search(Thread &Self, format::Exploration &Asked)
      : Self(Self), Asked(Asked), Key(context(callerContext(*Self.Cache)).Key),
        Threads(Evidence->ThreadsCount) {}

  int run() {
    if (Schedule Saved{};
        *Options.Schedule && readToken(Options.Schedule, Key, Saved))
      // The first schedule has always run before: it initialises statics.
      return (Saved.Seed == 0 || passes({})) && passes(Saved) ? Passed
                                                              : Outcome;
    Planner Plans(Asked.Seed);
    while (Asked.RunsDone < Asked.Runs) {
      if (!passes(Plans.next()))
        return Outcome;
      Plans.learn();
    }
    return SawThread ? Passed
                     : refuse("never saw the body start a thread, so there was "
                              "nothing to explore");
  }

private:
  bool passes(const Schedule &Next) {
    beginSchedule(Self, Next, Threads);
    TextBuffer Hint;
    Hint << "This was schedule " << ++Asked.RunsDone
         << " of impact::explore. To repeat just that one, run the test with\n"
            "  IMPACT_OPTIONS=schedule=";
    writeToken(Hint, Key, Next);
    RepeatHint = (Hint << "\n").text();
    uint64_t FindingsBefore = findingCount();

    Self.Busy = false;
    bool BodyPassed = Asked.Body(Asked.Data);
    Self.Busy = true;
    // Detached threads may still have work to do.
    Wait ForOthers{isAlone, nullptr, 0, virtualNow() + 3600 * Second};
    if (!isAlone())
      waitUnseen(Self, &ForOthers);
    RepeatHint = nullptr;
    SawThread |= Evidence->ThreadsCount > Threads;

    bool HasFinding = findingCount() > FindingsBefore;
    if (!BodyPassed && !HasFinding) {
      TextBuffer Message;
      printLog(Message << "Impact: the body of impact::explore failed. "
                       << Hint.text());
    }
    if (BodyPassed && !HasFinding && !isAlone())
      Outcome = refuse("needs a body that leaves no thread behind; for a pool "
                       "that lasts, use `impact run` on the whole program");
    return BodyPassed && !HasFinding && isAlone();
  }

  Thread &Self;
  format::Exploration &Asked;
  ContextKey Key;
  ThreadIndex Threads;
  bool SawThread = false;
  int Outcome = Failed;
};

int explore(Thread &Self, format::Exploration &Asked) {
  if (__impact_calls.Depth == 0)
    return refuse("was called from code without Impact's instrumentation; "
                  "compile this test with impact-c++");
  // The driver is searching already, or another explore is.
  if (Searching) {
    Asked.RunsDone = 1;
    return Asked.Body(Asked.Data) ? Passed : Failed;
  }
  if (!isAlone())
    return refuse("needs to be the only thread when it begins; for a program "
                  "with lasting threads, use `impact run`");
  if (!TracksOrder)
    return refuse("learns from the race detector, so it cannot work with "
                  "detect=none; use detect=heap");

  BusyScope Busy(Self);
  OptionSet Original = Options;
  bool WasSerial = Serial;
  switchMode(Self, true, true);
  int Status = Search(Self, Asked).run();
  Options = Original;
  // Threads that were left behind are parked, and need the scheduler.
  switchMode(Self, WasSerial || !isAlone(), false);
  startHolds();
  if (!Serial)
    unpin();
  return Status;
}

} // namespace
} // namespace impact::rt

int impact_explore(impact::format::Exploration *Search) {
  using namespace impact::rt;
  Thread *Self = enterRuntime();
  return Self ? explore(*Self, *Search)
              : refuse("was called before the program began or after its end");
}
