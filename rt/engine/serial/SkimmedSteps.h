// The option `skim`, for synchronisation. A stress test makes millions of
// atomic operations, most of them in the middle of a time slice, where the
// policy would only say "go on". Such a step is counted and traced, so that it
// replays, but neither the policy nor an observer sees it.
//
// The vector clocks miss what it orders. So after the first skimmed step, a run
// predicts no more races and makes no more stale reads. The search leaves those
// to the runs that do not skim.
#ifndef IMPACT_RT_ENGINE_SERIAL_SKIMMEDSTEPS_H
#define IMPACT_RT_ENGINE_SERIAL_SKIMMEDSTEPS_H

#include "engine/Modes.h"
#include "observe/Trace.h"
#include "observe/shadow/Shadow.h"

namespace impact::rt {

/// Whether it is worth calling beginSkimmedStep().
IMPACT_INLINE bool maySkimStep() {
  return Settings.SkimsSteps && Engines.Serial.execution().keepsTurn();
}

/// Counts a visit of a context that has been examined too seldom so far.
void countExaminedStep(ContextIndex Where);
void stopTrackingOrder();

/// The task is inside the runtime, and stands before its `Next`. Returns false,
/// having done nothing, if that must take the general path.
IMPACT_INLINE bool beginSkimmedStep(Task &Self) {
  Operation &Next = Self.Next;
  if (IMPACT_UNLIKELY(detail(Next.Where).Visits < Skimmer::VisitsExamined))
    return countExaminedStep(Next.Where), false;
  // A use after free needs a rare schedule, so every run looks for one.
  if (IMPACT_UNLIKELY(Self.HandlerFrame || Self.CancelsAnywhere ||
                      loadRelaxed(Self.Schedule.HasSignals) ||
                      isMarkedFreed(Next.Object)))
    return false;
  if (IMPACT_UNLIKELY(!Settings.MissesOrder))
    stopTrackingOrder();
  Next.Thread = Self.Index;
  Next.Flags |= Self.Held.empty() ? 0 : Event::UnderLock;
  Self.Latest = Self.LatestPoint = Next.Where;
  Engines.Serial.countSkimmedStep(Self);
  return true;
}

IMPACT_INLINE void endSkimmedStep(Task &Self) {
  Operation &Done = Self.Next;
  Execution &Run = Engines.Serial.execution();
  if (Done.Changed)
    Run.noteProgress();
  if (!Settings.Searching)
    return;
  Done.Time = Run.clock().now();
  Engines.Serial.addToSchedule(
      Done, format::combine(Self.Name, context(Done.Where).Key));
  RunTrace.append(Self, Done);
}

/// For a mutex that does not check its owner. Each returns false, having done
/// nothing, unless the caller is to make the real call, which will succeed.
bool skimLock(Task &Self, uintptr_t FreeMutex, bool IsTry);
bool skimUnlock(Task &Self, uintptr_t Mutex);

} // namespace impact::rt

#endif
