#include "observe/states/GlobalStates.h"

#include "impact/baseline/GlobalState.h"
#include "model/Modules.h"
#include "model/options/Items.h"
#include "model/options/Options.h"
#include "observe/Memo.h"
#include "platform/HashMap.h"

namespace impact::rt {
namespace {

struct alignas(64) ThreadState {
  /// Its share of the state. Other threads read it.
  uint64_t Term;
  /// The Event::State of its latest event.
  uint64_t Data;
  /// The addresses of the locks and semaphores that it has taken.
  Vector<uintptr_t> Resources;
  /// Its steps since anything was new, and the value of Novelties then.
  uint64_t DullSteps, NoveltiesSeen;
};

Vector<StateWatcher> StateWatchers;
bool WantsEveryState;
PerThread<ThreadState> ThreadStates;
alignas(64) uint64_t Novelties;

bool StatesHoldValues, StatesHoldHeld;
Vector<GlobalVariable> StateVariables;
SpinLock ValuesLock;
HashMap<uint64_t> ValueTerms;
uint64_t SumOfValues;

/// Addresses differ from run to run, so only globals can be told apart.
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

uint64_t hashValues(const Operation &Done, bool Changes) {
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

uint64_t hashHeld(Vector<uintptr_t> &Held, const Operation &Done,
                  bool Changes) {
  // A semaphore that only ever is taken must not make the list grow.
  if (Changes && Done.What != Action::Lock)
    Held.eraseValue(Done.Object);
  if (Changes && takesResource(Done.What))
    Held.push(Done.Object);
  uint64_t Sum = 0;
  for (uintptr_t Address : Held)
    Sum += resourceName(Address);
  return Sum;
}

uint64_t hashData(ThreadState &Own, const Operation &Done) {
  bool Changes = (takesResource(Done.What) || givesResource(Done.What)) &&
                 !(Done.Flags & Event::Failed) && Done.Object != 0;
  uint64_t Hash = 0;
  if (StatesHoldValues)
    Hash = format::combine(Hash, hashValues(Done, Changes));
  if (StatesHoldHeld)
    Hash = format::combine(Hash, hashHeld(Own.Resources, Done, Changes));
  for (const GlobalVariable &Each : StateVariables)
    Hash = format::combine(
        Hash, format::hashBytes(reinterpret_cast<const void *>(Each.Address),
                                Each.Size));
  return Hash;
}

/// In parallel a look at the other threads costs cache misses, so a thread that
/// goes round a familiar loop, while no thread finds a new state, only samples.
bool isWorthLooking(Thread &Self, ContextIndex Where, bool After) {
  constexpr uint64_t StepsLookedAt = 4096, SampleInterval = 61;
  ThreadState &Own = ThreadStates[Self];
  if (uint64_t Now = loadRelaxed(Novelties); Own.NoveltiesSeen != Now) {
    Own.NoveltiesSeen = Now;
    Own.DullSteps = 0;
  }
  Memo BeenHere(Self, uint64_t{Where} << 2 | 2, After);
  if (uint64_t Unused = 0; !BeenHere.recall(Unused))
    return BeenHere.remember(Self, 0), true;
  return ++Own.DullSteps < StepsLookedAt || Own.DullSteps % SampleInterval == 0;
}

void enterState(Thread &Self, const Operation &Step, bool After) {
  if (StateWatchers.empty())
    return;
  ThreadState &Own = ThreadStates[Self];
  format::ThreadName Name = Self.record().Name;
  uint64_t Term =
      After && Step.What == Action::Finish
          ? 0
          : baseline::threadTerm(Name, context(Step.Where).Key, After);
  storeRelaxed(Own.Term, Term);
  if (!WantsEveryState && !isWorthLooking(Self, Step.Where, After))
    return;
  uint64_t Sum = 0;
  for (uint32_t Seat = 0; Seat < seatsInUse(); ++Seat)
    Sum += loadRelaxed(ThreadStates.atSeat(Seat).Term);
  uint64_t Hash = baseline::stateHash(Sum, Name, Own.Data);
  for (StateWatcher Visit : StateWatchers)
    if (Visit(Hash, {Self.Index, Step.Where, After}))
      fetchAdd(Novelties, 1);
}

void trackArrival(Thread &Self, const Operation &Next) {
  if (baseline::isObservable(Next.What) && Next.What != Action::Start)
    enterState(Self, Next, false);
}

void trackEvent(Thread &Self, Operation &Done) {
  if (!baseline::isObservable(Done.What))
    return;
  ThreadState &Own = ThreadStates[Self];
  if (Done.What == Action::Start)
    Own.Resources.clear();
  Done.State = Own.Data = hashData(Own, Done);
  enterState(Self, Done, true);
}

void readStateOptions() {
  for (Item Parts(Options.StateParts); Parts.Size > 0;) {
    Item Part = Parts.take('+');
    StatesHoldValues |= Part.is("values");
    StatesHoldHeld |= Part.is("held");
    if (!Part.is("values") && !Part.is("held") && !Part.is("none"))
      refuseValue("state_parts", Options.StateParts,
                  "values, held, values+held or none");
  }
  for (Item Names(Options.StateGlobals); Names.Size > 0;) {
    Item Name = Names.take('+');
    uint32_t Before = StateVariables.size();
    for (const GlobalVariable &Each : globalVariables())
      if (Name.ends(Each.Name, ':'))
        StateVariables.push(Each);
    if (StateVariables.size() == Before)
      refuseValue("state_globals", Options.StateGlobals,
                  "names of writable global variables that the optimiser kept");
  }
}

Observer::Interest startStates() {
  readStateOptions();
  bool HasData = StatesHoldValues || StatesHoldHeld || !StateVariables.empty();
  // Data can differ in each round of a loop.
  WantsEveryState |= HasData;
  if (Options.MeasureBlocks || (StateWatchers.empty() && !(Driven && HasData)))
    return Observer::Interest::None;
  ThreadStates.start();
  return Observer::Interest::Points;
}

} // namespace

const Observer StateTracker{
    .Start = startStates,
    .Before = trackArrival,
    .After = trackEvent,
    .Forked = [] { ValuesLock.unlock(); },
};

void watchStates(StateWatcher Visit, bool NeedsAll) {
  WantsEveryState |= NeedsAll || Serial;
  StateWatchers.push(Visit);
}

uint64_t stateRecipe() {
  return baseline::stateRecipe(Options.StateParts, Options.StateGlobals);
}

} // namespace impact::rt
