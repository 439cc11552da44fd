#include "policy/Script.h"

namespace impact::rt {

using format::ScriptStep;

/// Which of these events exist depends on the optimiser, on counts of accesses,
/// on timing and on the memory model, so either side may have some that the
/// other lacks.
static bool isOptional(Action What) {
  return format::isPlainAccess(What) || What == Action::Yield ||
         What == Action::Fence || What == Action::Enter ||
         What == Action::Handle || What == Action::Terminate;
}

/// Whether the step is that atomic update, as release 0.1.0 saw it. That let
/// the optimiser make a load or a store of it.
static bool isSimplifiedUpdate(const ScriptStep &Step, const Operation &Next) {
  const format::Context &Leaf = context(Next.Where);
  return Next.What == Action::AtomicUpdate &&
         Step.Where ==
             format::extendKey(context(Leaf.Parent).Key, Leaf.Site, Step.What);
}

void Script::start(const PlanView &Plan, bool HasHandleEvents) {
  if (Plan.ScriptSteps.empty())
    return;
  IsOn = true;
  Steps = Plan.ScriptSteps;
  Prerequisites = Plan.ScriptPrerequisites;
  Outcome = Plan.Followed;
  Followers.start();
  StepIsDone = allocateZeroed<bool>(Steps.size());
  for (const ScriptStep &Step : Steps) {
    NamedContexts.insert(Step.Where | 1);
    FollowsHandlers |= HasHandleEvents && Step.What == Action::Handle;
  }
  for (const format::ScriptThread &Each : Plan.ScriptThreads)
    ThreadByName[Each.Name] = Each;
}

void Script::release() {
  leave();
  deallocate(exchange(StepIsDone, nullptr), Steps.size());
  NamedContexts.release();
  ThreadByName.release();
}

void Script::announceProgress() {
  // Sequentially consistent, with awaitProgress(), so that no wake-up is lost.
  __atomic_fetch_add(&Progress, 1, __ATOMIC_SEQ_CST);
  if (__atomic_load_n(&Sleepers, __ATOMIC_SEQ_CST) > 0)
    futexWake(Progress);
}

bool Script::awaitProgress(uint32_t Seen, uint64_t Nanoseconds) {
  __atomic_fetch_add(&Sleepers, 1, __ATOMIC_SEQ_CST);
  bool Woken = futexWait(Progress, Seen, Nanoseconds);
  fetchAdd(Sleepers, -1);
  return Woken;
}

void Script::stopAt(uint32_t Step, ContextIndex Instead) {
  if (!exchange(IsOn, false))
    return;
  *Outcome.DivergedStep = Step + 1;
  *Outcome.DivergedAt = Instead;
  announceProgress();
}

void Script::abandon() {
  constexpr uint32_t None = UINT32_MAX;
  uint32_t Earliest = None;
  for (uint32_t Index = 0; Index < Steps.size(); ++Index)
    if (!loadAcquire(StepIsDone[Index]) &&
        (Earliest == None || Steps[Index].Position < Steps[Earliest].Position))
      Earliest = Index;
  // With every step done, None + 1 is 0, which means no divergence.
  stopAt(Earliest, 0);
}

bool Script::prerequisitesAreDone(const ScriptStep &Step) const {
  for (uint32_t Index = 0; Index < Step.PrerequisiteCount; ++Index)
    if (!loadAcquire(StepIsDone[Prerequisites[Step.FirstPrerequisite + Index]]))
      return false;
  return true;
}

void Script::finishStep(Follower &State) {
  storeRelease(StepIsDone[State.Cursor++], true);
  announceProgress();
}

void Script::admit(const Task &Newcomer) {
  if (!isOn())
    return;
  Followers[Newcomer] = {};
  if (const format::ScriptThread *Own = ThreadByName.find(Newcomer.Name))
    Followers[Newcomer] = {.Cursor = Own->FirstStep,
                           .End = Own->FirstStep + Own->StepCount};
}

void Script::arrive(const Task &Who, const Operation &Next) {
  if (!isOn())
    return;
  Follower &State = Followers[Who];
  State.IsMatched = State.AwaitsSignal = false;
  ContextKey Key = context(Next.Where).Key;
  bool IsNamed = NamedContexts.find(Key | 1);
  // Library headers have an atomic for each memory order, and the optimiser
  // merges them. So an atomic that the script does not name stands for the next
  // step with the same action. A handler does so wherever it interrupts.
  bool MatchesAction = Next.What == Action::Handle ||
                       (!IsNamed && format::isAtomicAccess(Next.What));
  for (uint32_t Index = State.Cursor; Index < State.End; ++Index) {
    const ScriptStep &Step = Steps[Index];
    if (Step.Where == Key ||
        (MatchesAction &&
         (Step.What == Next.What || isSimplifiedUpdate(Step, Next)))) {
      State.Matched = Index;
      State.IsMatched = true;
      return;
    }
    State.AwaitsSignal = FollowsHandlers && Step.What == Action::Handle;
    if (State.AwaitsSignal || (!IsNamed && !MatchesAction))
      return;
    if (isOptional(Step.What))
      continue;
    if (IsNamed && !isOptional(Next.What))
      stopAt(Index, Next.Where);
    return;
  }
}

bool Script::isEarlyForHandler(const Task &Who) const {
  if (!isOn() || !FollowsHandlers || !hasStepsLeft())
    return false;
  const Follower &State = Followers[Who];
  bool IsNext =
      State.Cursor < State.End && Steps[State.Cursor].What == Action::Handle;
  return !IsNext && !State.AwaitsSignal;
}

Script::Verdict Script::consult(const Task &Who) {
  if (!isOn())
    return Verdict::Free;
  Follower &State = Followers[Who];
  if (State.AwaitsSignal)
    return Verdict::AwaitsSignal;
  if (!State.IsMatched)
    return State.Cursor == State.End && Who.Pending ? Verdict::Deferred
                                                    : Verdict::Free;
  // Steps that are passed over still keep their place in the order.
  while (prerequisitesAreDone(Steps[State.Cursor])) {
    if (State.Cursor == State.Matched)
      return Verdict::Go;
    finishStep(State);
  }
  return Verdict::Wait;
}

void Script::checkRead(const Task &Who, const Operation &Done) {
  const ScriptStep *Step = matchedStep(Who);
  if (Step && format::isAtomicAccess(Done.What) &&
      (Step->Age != Done.Age || (Step->Flags ^ Done.Flags) & Event::Spurious))
    stopAt(Followers[Who].Matched, 0);
}

void Script::complete(const Task &Who) {
  if (!isOn())
    return;
  Follower &State = Followers[Who];
  State.AwaitsSignal = false;
  if (!exchange(State.IsMatched, false))
    return;
  while (State.Cursor <= State.Matched)
    finishStep(State);
}

const ScriptStep *Script::matchedStep(const Task &Who) const {
  return isOn() && Followers[Who].IsMatched ? &Steps[Followers[Who].Matched]
                                            : nullptr;
}

const ScriptStep *Script::upcomingWake(const Task &Who) const {
  if (!isOn())
    return nullptr;
  // At most the Unlock of a condition wait comes first.
  const Follower &State = Followers[Who];
  for (uint32_t Index = State.Cursor; Index < min(State.Cursor + 2, State.End);
       ++Index)
    if (Steps[Index].What == Action::Wake)
      return &Steps[Index];
  return nullptr;
}

} // namespace impact::rt
