#include "policy/Script.h"

#include "platform/HashMap.h"

namespace impact::rt {
namespace {

using format::ScriptStep;

struct Follower {
  /// Indices of steps: the first not done, the one matched, and the end.
  uint32_t Cursor, Matched, End;
  bool IsMatched;
};

bool ScriptIsOn;
PerThread<Follower> Followers;
HashSet ScriptedKeys;
HashMap<format::ScriptThread> ScriptThreadByName;
bool *StepIsDone;
/// Futex word for native mode, and the threads that wait on it.
uint32_t StepsDone, ScriptWaiters;

/// Which of these exist depends on the optimiser and on counts of accesses.
bool isOptional(Action What) {
  return format::isPlainAccess(What) || What == Action::Yield;
}

void announceProgress() {
  __atomic_fetch_add(&StepsDone, 1, __ATOMIC_SEQ_CST);
  if (__atomic_load_n(&ScriptWaiters, __ATOMIC_SEQ_CST) > 0)
    futexWake(StepsDone);
}

void endScript(uint32_t Step, ContextIndex Instead) {
  if (!exchange(ScriptIsOn, false))
    return;
  Evidence->Run.DivergedStep = Step + 1;
  Evidence->Run.DivergedAt = Instead;
  announceProgress();
}

bool prerequisitesAreDone(const ScriptStep &Step) {
  for (uint32_t Index = 0; Index < Step.PrerequisiteCount; ++Index)
    if (!loadAcquire(
            StepIsDone[Evidence->ScriptPrerequisites[Step.FirstPrerequisite +
                                                     Index]]))
      return false;
  return true;
}

void finishStep(Follower &State) {
  storeRelease(StepIsDone[State.Cursor++], true);
  announceProgress();
}

bool everyThreadIsBlocked() {
  Locked Guard(threadsLock());
  for (const Thread *Live : liveThreads())
    if (!loadRelaxed(Live->Blocked))
      return false;
  return true;
}

} // namespace

void startScript() {
  ScriptIsOn = Evidence->ScriptStepsCount > 0;
  if (!ScriptIsOn)
    return;
  Followers.start();
  StepIsDone = allocateZeroed<bool>(Evidence->ScriptStepsCount);
  for (uint32_t Index = 0; Index < Evidence->ScriptStepsCount; ++Index)
    ScriptedKeys.insert(Evidence->ScriptSteps[Index].Where | 1);
  for (uint32_t Index = 0; Index < Evidence->ScriptThreadsCount; ++Index)
    ScriptThreadByName[Evidence->ScriptThreads[Index].Name] =
        Evidence->ScriptThreads[Index];
}

bool followsScript() { return loadRelaxed(ScriptIsOn); }

uint32_t scriptStepsDone() { return loadAcquire(StepsDone); }

bool scriptHasStepsLeft() {
  return loadAcquire(StepsDone) < Evidence->ScriptStepsCount;
}

void admitToScript(Thread &Newcomer) {
  if (!followsScript())
    return;
  Followers[Newcomer] = {};
  if (const auto *Own = ScriptThreadByName.find(Newcomer.record().Name))
    Followers[Newcomer] = {Own->FirstStep, 0, Own->FirstStep + Own->StepCount,
                           false};
}

void arriveInScript(Thread &Self, const Operation &Next) {
  Follower &State = Followers[Self];
  State.IsMatched = false;
  ContextKey Key = context(Next.Where).Key;
  bool IsNamed = ScriptedKeys.find(Key | 1);
  // Library headers choose among atomics by order, and the optimiser merges
  // them, so an unknown atomic stands for the next one of its kind.
  if (!IsNamed && !format::isAtomicAccess(Next.What))
    return;
  for (uint32_t Index = State.Cursor; Index < State.End; ++Index) {
    const ScriptStep &Step = Evidence->ScriptSteps[Index];
    if (Step.Where == Key || (!IsNamed && Step.What == Next.What)) {
      State.Matched = Index;
      State.IsMatched = true;
      return;
    }
    if (isOptional(Step.What))
      continue;
    if (IsNamed && !isOptional(Next.What))
      endScript(Index, Next.Where);
    return;
  }
}

ScriptVerdict consultScript(Thread &Who) {
  if (!followsScript())
    return ScriptVerdict::Free;
  Follower &State = Followers[Who];
  if (!State.IsMatched)
    return State.Cursor == State.End && Who.Pending ? ScriptVerdict::Deferred
                                                    : ScriptVerdict::Free;
  // Steps that are passed over still keep their place in the order.
  while (prerequisitesAreDone(Evidence->ScriptSteps[State.Cursor])) {
    if (State.Cursor == State.Matched)
      return ScriptVerdict::Go;
    finishStep(State);
  }
  return ScriptVerdict::Wait;
}

const ScriptStep *scriptedStep(const Thread &Who) {
  return followsScript() && Followers[Who].IsMatched
             ? &Evidence->ScriptSteps[Followers[Who].Matched]
             : nullptr;
}

const ScriptStep *upcomingWake(const Thread &Who) {
  if (!followsScript())
    return nullptr;
  // At most the Unlock of a condition wait comes first.
  const Follower &State = Followers[Who];
  for (uint32_t Index = State.Cursor; Index < min(State.Cursor + 2, State.End);
       ++Index)
    if (Evidence->ScriptSteps[Index].What == Action::Wake)
      return &Evidence->ScriptSteps[Index];
  return nullptr;
}

void completeScriptStep(Thread &Self) {
  Follower &State = Followers[Self];
  if (!exchange(State.IsMatched, false))
    return;
  while (State.Cursor <= State.Matched)
    finishStep(State);
}

void abandonScript() {
  uint32_t Earliest = UINT32_MAX;
  for (uint32_t Index = 0; Index < Evidence->ScriptStepsCount; ++Index)
    if (!loadAcquire(StepIsDone[Index]) &&
        (Earliest == UINT32_MAX ||
         Evidence->ScriptSteps[Index].Position <
             Evidence->ScriptSteps[Earliest].Position))
      Earliest = Index;
  // With every step done, this records no divergence.
  endScript(Earliest, 0);
}

void awaitScript(Thread &Self, const Operation &Next) {
  // A plain access is announced ahead of itself: it is done only by now.
  completeScriptStep(Self);
  if (!Next.IsPoint)
    return;
  arriveInScript(Self, Next);
  constexpr unsigned SpinsBeforeSleep = 200;
  constexpr uint64_t Patience = 200 * Millisecond;
  for (unsigned Spins = 0;; ++Spins) {
    uint32_t Seen = loadAcquire(StepsDone);
    ScriptVerdict Verdict = consultScript(Self);
    if (Verdict == ScriptVerdict::Go || Verdict == ScriptVerdict::Free ||
        !scriptHasStepsLeft())
      break;
    if (Spins < SpinsBeforeSleep) {
      __builtin_ia32_pause();
      continue;
    }
    storeRelaxed(Self.Blocked, true);
    __atomic_fetch_add(&ScriptWaiters, 1, __ATOMIC_SEQ_CST);
    bool Woken = futexWait(StepsDone, Seen, Patience);
    fetchAdd(ScriptWaiters, -1);
    if (!Woken && everyThreadIsBlocked() &&
        !futexWait(StepsDone, Seen, Patience) && everyThreadIsBlocked())
      abandonScript();
  }
  storeRelaxed(Self.Blocked, false);
}

} // namespace impact::rt
