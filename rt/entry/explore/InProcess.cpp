#include "entry/explore/InProcess.h"

#include "engine/Dispatch.h"
#include "engine/Scheduler.h"
#include "engine/Signals.h"
#include "engine/Time.h"
#include "entry/interceptors/Affinity.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"
#include "observe/Observers.h"
#include "observe/detect/InFlight.h"
#include "observe/detect/Race.h"
#include "observe/report/Report.h"
#include "policy/Holds.h"

namespace impact::rt {
namespace {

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

/// Plan::ReusesFreedMemory is ignored. Which block the allocator hands out next
/// depends on all the earlier schedules, so a token could not repeat the run.
void applyPlan(const search::Plan &Next) {
  Options.RandomSeed.Value = Next.Seed;
  Options.Picker = Next.Picker;
  // The user's rate would be missing when the token is used on its own.
  constexpr uint64_t AtEveryStep = 1000;
  Options.SwitchRate = Next.SwitchRate ? Next.SwitchRate : AtEveryStep;
  Options.PctDepth = Next.PctDepth;
  Options.PctSteps = Next.PctSteps;

  Evidence->HoldsCount = 0;
  for (const format::Hold &Each : Next.Holds)
    Evidence->Holds[Evidence->HoldsCount++] = Each;

  // Within a search the racy sites only grow, so their count shows a change.
  auto Count = static_cast<uint32_t>(min(
      Next.RacySites.size(), sizeof Evidence->RacySites / sizeof(uint64_t)));
  if (Count == Evidence->RacySitesCount)
    return;
  for (uint32_t Index = 0; Index < Count; ++Index)
    Evidence->RacySites[Index] = Next.RacySites[Index];
  Evidence->RacySitesCount = Count;
  markRacyContexts();
}

/// The races are those of all schedules so far, since each is predicted once.
search::RunView viewOfEvidence() {
  return {.Contexts = {Evidence->Contexts, Evidence->ContextsCount},
          .Events = {Evidence->Events, Evidence->EventsCount},
          .Threads = {Evidence->Threads, Evidence->ThreadsCount},
          .Races = {Evidence->Races, Evidence->RacesCount},
          .Steps = Evidence->Run.Steps};
}

} // namespace

bool isBeingSearched() { return Searching; }

const char *obstacleToExploring() {
  if (!isAlone())
    return "needs to be the only thread when it begins; for a program with "
           "lasting threads, use `impact run`";
  if (!TracksOrder)
    return "learns from the race detector, so it cannot work with "
           "detect=none; use detect=heap";
  return nullptr;
}

InProcessRunner::InProcessRunner(Thread &Self)
    : Self(Self), Busy(Self), UserOptions(Options), WasSerial(Serial),
      EarlierThreads(Evidence->ThreadsCount) {
  switchMode(Self, /*ToSerial=*/true, /*ToSearching=*/true);
  CallKey = context(callerContext(*Self.Cache)).Key;
}

InProcessRunner::~InProcessRunner() {
  Options = UserOptions;
  // Threads that were left behind are parked, and still need the scheduler.
  switchMode(Self, WasSerial || !isAlone(), /*ToSearching=*/false);
  startHolds();
  if (!Serial)
    unpin();
}

/// Makes the state that a schedule starts from independent of earlier ones.
void InProcessRunner::beginSchedule(const search::Plan &Next) {
  applyPlan(Next);
  forgetMemos(Self);
  Evidence->EventsCount = 0;
  Evidence->ThreadsCount = EarlierThreads;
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

InProcessRunner::Outcome InProcessRunner::run(const format::Exploration &Asked,
                                              const search::Plan &Next,
                                              const char *Hint) {
  beginSchedule(Next);
  uint64_t FindingsBefore = findingCount(), StepsBefore = Evidence->Run.Steps;
  RepeatHint = Hint;
  Self.Busy = false;
  bool BodyPassed = Asked.Body(Asked.Data);
  Self.Busy = true;
  // Detached threads may still have work to do.
  Wait ForOthers{isAlone, nullptr, 0, virtualNow() + 3600 * Second};
  if (!isAlone())
    waitUnseen(Self, &ForOthers);
  RepeatHint = nullptr;

  search::RunView Trace = viewOfEvidence();
  Trace.Steps -= StepsBefore;
  return {BodyPassed, findingCount() > FindingsBefore,
          Trace.Threads.size() > EarlierThreads, !isAlone(), Trace};
}

} // namespace impact::rt
