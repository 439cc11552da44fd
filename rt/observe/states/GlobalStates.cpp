#include "observe/states/GlobalStates.h"

#include "impact/baseline/GlobalState.h"
#include "model/options/Options.h"
#include "observe/Memo.h"
#include "platform/TextView.h"

namespace impact::rt {
namespace {

/// A name for a lock or semaphore that is the same in every run. Addresses are
/// not, so all that are not global variables share one name.
uint64_t resourceName(uintptr_t Address) {
  GlobalVariable Owner = findGlobal(Address);
  return Owner.Name ? format::combine(
                          format::hashBytes(Owner.Name, strlen(Owner.Name)),
                          Address - Owner.Address)
                    : 1;
}

bool takesResource(Action What) {
  return format::isLockAcquisition(What) || What == Action::Take;
}
bool givesResource(Action What) {
  return What == Action::Unlock || What == Action::UnlockShared ||
         What == Action::Post;
}

} // namespace

uint64_t StateTracker::hashValues(const Operation &Done, bool Changes) {
  uint64_t Name = Changes ? resourceName(Done.Object) : 0;
  Locked Guard(ValuesLock);
  if (!Changes)
    return SumOfValues;
  uint64_t &Term = ValueTerms[Done.Object];
  SumOfValues -= Term;
  if (Done.What == Action::Take || Done.What == Action::Post)
    Term = format::combine(Name, Done.Argument);
  else
    Term += takesResource(Done.What) ? Name : -Name;
  return SumOfValues += Term;
}

static uint64_t hashHeld(Vector<uintptr_t> &Held, const Operation &Done,
                         bool Changes) {
  // Taking a semaphore replaces its earlier entry, so that one that is never
  // posted does not make the list grow.
  if (Changes && Done.What != Action::Lock)
    Held.eraseValue(Done.Object);
  if (Changes && takesResource(Done.What))
    Held.push(Done.Object);
  uint64_t Sum = 0;
  for (uintptr_t Address : Held)
    Sum += resourceName(Address);
  return Sum;
}

uint64_t StateTracker::hashData(TaskState &Own, const Operation &Done) {
  bool Changes = (takesResource(Done.What) || givesResource(Done.What)) &&
                 !(Done.Flags & Event::Failed) && Done.Object != 0;
  uint64_t Hash = 0;
  if (HoldsValues)
    Hash = format::combine(Hash, hashValues(Done, Changes));
  if (HoldsHeld)
    Hash = format::combine(Hash, hashHeld(Own.Resources, Done, Changes));
  for (const GlobalVariable &Each : Variables)
    Hash = format::combine(
        Hash, format::hashBytes(reinterpret_cast<const void *>(Each.Address),
                                Each.Size));
  return Hash;
}

/// Whether to compute the state at this step. If a task repeats steps for long
/// and no task finds a new state, only a sample of them is computed.
bool StateTracker::shouldComputeState(Task &Self, ContextIndex Where,
                                      bool After) {
  constexpr uint64_t StepsBeforeSampling = 4096, SampleInterval = 61;
  TaskState &Own = TaskStates[Self];
  if (uint64_t Now = loadRelaxed(NewStates); Own.NewStatesSeen != Now) {
    Own.NewStatesSeen = Now;
    Own.StepsSinceNewState = 0;
  }
  Memo SeenStep(Self, uint64_t{Where} << 2 | 2, After);
  if (uint64_t Unused = 0; !SeenStep.recall(Unused))
    return SeenStep.remember(Self, 0), true;
  return ++Own.StepsSinceNewState < StepsBeforeSampling ||
         Own.StepsSinceNewState % SampleInterval == 0;
}

void StateTracker::enterState(Task &Self, const Operation &Step, bool After) {
  if (Watchers.empty())
    return;
  TaskState &Own = TaskStates[Self];
  format::ThreadName Name = Self.Name;
  uint64_t Term =
      After && Step.What == Action::Finish
          ? 0
          : baseline::threadTerm(Name, context(Step.Where).Key, After);
  storeRelaxed(Own.Term, Term);
  if (!WantsEveryState && Settings.FavoursSpeed &&
      !shouldComputeState(Self, Step.Where, After))
    return;
  uint64_t Sum = 0;
  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row)
    Sum += loadRelaxed(TaskStates.atRow(Row).Term);
  uint64_t Hash = baseline::stateHash(Sum, Name, Own.Data);
  for (Watcher Visit : Watchers)
    if (Visit(Hash, {Self.Index, Step.Where, After}))
      fetchAdd(NewStates, 1);
}

void StateTracker::before(Task &Self, const Operation &Next) {
  if (baseline::isObservable(Next.What) && Next.What != Action::Start)
    enterState(Self, Next, false);
}

void StateTracker::after(Task &Self, Operation &Done) {
  if (!baseline::isObservable(Done.What))
    return;
  TaskState &Own = TaskStates[Self];
  if (Done.What == Action::Start)
    Own.Resources.clear();
  Done.State = Own.Data = hashData(Own, Done);
  enterState(Self, Done, true);
}

void StateTracker::readOptions() {
  for (TextView Parts(Options.StateParts); Parts.Size > 0;) {
    TextView Part = Parts.take('+');
    HoldsValues |= Part.is("values");
    HoldsHeld |= Part.is("held");
    if (!Part.is("values") && !Part.is("held") && !Part.is("none"))
      refuseValue("state_parts", Options.StateParts,
                  "values, held, values+held or none");
  }
  for (TextView Names(Options.StateGlobals); Names.Size > 0;) {
    TextView Name = Names.take('+');
    uint32_t Before = Variables.size();
    for (const GlobalVariable &Each : globalVariables())
      if (Name.ends(Each.Name, ':'))
        Variables.push(Each);
    if (Variables.size() == Before)
      refuseValue("state_globals", Options.StateGlobals,
                  "names of writable global variables that the optimiser kept");
  }
}

Interest StateTracker::start() {
  readOptions();
  bool HasData = HoldsValues || HoldsHeld || !Variables.empty();
  // The data can differ in each iteration of a loop, so sampling would miss
  // states.
  WantsEveryState |= HasData;
  if (Options.MeasureBlocks ||
      (Watchers.empty() && !(Settings.Driven && HasData)))
    return Interest::None;
  TaskStates.start();
  return Interest::Points;
}

void StateTracker::watch(Watcher Visit, bool NeedsAll) {
  WantsEveryState |= NeedsAll;
  Watchers.push(Visit);
}

uint64_t StateTracker::recipe() {
  return baseline::stateRecipe(Options.StateParts, Options.StateGlobals);
}

} // namespace impact::rt
