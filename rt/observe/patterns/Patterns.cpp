#include "observe/patterns/Patterns.h"

#include "observe/GranuleMap.h"
#include "observe/detect/Heap.h"
#include "observe/detect/Race.h"
#include "observe/patterns/Library.h"

namespace impact::rt {
namespace {

/// Stands for every thread that has not touched the bytes.
constexpr ThreadIndex Bystander = UINT32_MAX;

struct TrailStep {
  ThreadIndex Thread;
  ContextIndex Where : 24;
  uint32_t Entered : 8;
};

/// A thread's state in one pattern, for some bytes of a granule. Where it has
/// none, it is in the bystander's state or else the initial one.
struct Machine {
  Machine *Next;
  ThreadIndex Thread;
  /// SynchronisationLog::Count of its thread when it was last brought up to
  /// date.
  uint64_t Synchronised;
  uint8_t PatternIndex, Bytes;
  StateIndex State;
  uint8_t Steps;
  /// The latest accesses on a path without loops from the initial state.
  TrailStep Trail[4];
};

/// Synchronisation would touch all of a thread's machines, so each catches up
/// when it is next used. Other threads read this without a lock.
struct SynchronisationLog {
  uint64_t Count;
  /// By trigger: Count after its latest occurrence.
  uint64_t Latest[SynchronisationTriggers];
};

Vector<Pattern> ActivePatterns;
GranuleMap<Machine> Machines;
/// By thread index, since a machine outlives its thread.
SynchronisationLog *SynchronisationLogs;

bool hasEnded(ThreadIndex Index) {
  return Index != Bystander &&
         Evidence->Threads[Index].State == format::ThreadRecord::Finished;
}

bool heedsOthers(const Pattern &Rules, StateIndex State) {
  for (const Transition &Each : Rules.States[State].Transitions)
    if (Each.On >= Trigger::OtherRead && Each.On <= Trigger::OtherUpdate)
      return true;
  return false;
}

void reportPattern(const Pattern &Rules, const Machine &Ended, Actor Last,
                   uintptr_t Address) {
  Report Found(Rules.Kind);
  Found.Object = Address;
  Found.Variety = Ended.PatternIndex;
  Found.addParty(Last);
  for (unsigned Index = Ended.Steps; Index-- > 0;)
    Found.addParty({Ended.Trail[Index].Thread, Ended.Trail[Index].Where});
  if (!Found.isNew())
    return;
  (Found.Text << "  ").append(Rules.Title.Begin, Rules.Title.Size);
  Found.Text << (Rules.Title.Size ? " (pattern " : "(pattern ") << Rules.Name
             << "), by these accesses in order:\n\n";
  for (unsigned Index = 0; Index < Ended.Steps; ++Index)
    describeAccess(Found.Text, "",
                   {Ended.Trail[Index].Thread, Ended.Trail[Index].Where}, 0,
                   nullptr);
  describeAccess(Found.Text, "", Last, 0, &CurrentThread->Held);
  describeMemory(Found.Text, Address);
  Found.submit();
}

/// One access, as one pattern sees it in one granule.
class PatternStep {
public:
  PatternStep(const Thread &Self, const Operation &Done, uint8_t PatternIndex,
              Machine *&List, uintptr_t Granule)
      : Self(Self), Done(Done), PatternIndex(PatternIndex),
        Rules(ActivePatterns[PatternIndex]), List(List), Granule(Granule) {}

  void run(uint8_t Bytes) {
    if (heedsOthers(Rules, Rules.Initial))
      cover(Bystander, Bytes);
    cover(Self.Index, Bytes);
    forEach(Bytes, [&](Machine &Own) {
      if (Own.Thread != Self.Index)
        return;
      catchUp(Own);
      StateIndex Before = Own.State, BeforeWrite = applyOwn(Own);
      forEach(Own.Bytes, [&](Machine &Other) {
        if (Other.Thread != Self.Index)
          applyOther(Other, Before, BeforeWrite);
      });
    });
    prune();
  }

private:
  bool reads() const {
    return Done.What != Action::Write && Done.What != Action::AtomicStore;
  }
  bool writes() const {
    return !format::onlyReads(Done.What) && !(Done.Flags & Event::Failed);
  }

  /// Visits the machines for these bytes, splitting those that have others too.
  template <typename Visitor> void forEach(uint8_t Bytes, Visitor Visit) {
    for (Machine *Each = List; Each; Each = Each->Next) {
      if (Each->PatternIndex != PatternIndex || !(Each->Bytes & Bytes))
        continue;
      if (Each->Bytes & ~Bytes) {
        Each->Next = &(*allocateZeroed<Machine>() = *Each);
        Each->Next->Bytes &= ~Bytes;
        Each->Bytes &= Bytes;
      }
      Visit(*Each);
    }
  }

  /// Gives the thread machines for those of the bytes that have none.
  void cover(ThreadIndex Who, uint8_t Bytes) {
    for (const Machine *Each = List; Each; Each = Each->Next)
      if (Each->PatternIndex == PatternIndex && Each->Thread == Who)
        Bytes &= ~Each->Bytes;
    auto Add = [&](Machine Model) {
      Model.Next = List;
      Model.Thread = Who;
      Model.Synchronised = SynchronisationLogs[Self.Index].Count;
      List = &(*allocateZeroed<Machine>() = Model);
      Bytes &= ~Model.Bytes;
    };
    forEach(Bytes, [&](const Machine &Each) {
      if (Each.Thread == Bystander)
        Add(Each);
    });
    if (Bytes)
      Add({.PatternIndex = PatternIndex,
           .Bytes = Bytes,
           .State = Rules.Initial});
  }

  /// Applies each kind of synchronisation once, in the order of their latest.
  void catchUp(Machine &Behind) const {
    if (Behind.Thread == Bystander)
      return;
    const SynchronisationLog &Log = SynchronisationLogs[Behind.Thread];
    if (Behind.Synchronised == loadRelaxed(Log.Count))
      return;
    for (;;) {
      uint64_t Earliest = UINT64_MAX;
      size_t Kind = 0;
      for (size_t Index = 0; Index < SynchronisationTriggers; ++Index)
        if (uint64_t When = loadRelaxed(Log.Latest[Index]);
            When > Behind.Synchronised && When < Earliest) {
          Earliest = When;
          Kind = Index;
        }
      if (Earliest == UINT64_MAX)
        return;
      Behind.Synchronised = Earliest;
      StateIndex Target =
          Rules.follow(Behind.State, Trigger(size_t(Trigger::Lock) + Kind));
      if (Target != NoState)
        Behind.State = Target;
      if (Target == Rules.Initial)
        Behind.Steps = 0;
    }
  }

  /// Returns whether there is a transition.
  bool apply(Machine &Moved, Trigger On, StateIndex Guard = NoState) const {
    StateIndex Target = Rules.follow(Moved.State, On, Guard);
    if (Target == NoState)
      return false;
    if (Target == FinalState) {
      if (Moved.Thread != Bystander)
        reportPattern(Rules, Moved, {Self.Index, Done.Where},
                      Granule + __builtin_ctz(Moved.Bytes));
      Target = Rules.Initial;
    }
    Moved.State = Target;
    if (Target == Rules.Initial)
      Moved.Steps = 0;
    else
      extendTrail(Moved);
    return true;
  }

  void extendTrail(Machine &Moved) const {
    constexpr unsigned Room = sizeof Moved.Trail / sizeof *Moved.Trail;
    unsigned Kept = 0;
    while (Kept < Moved.Steps && Moved.Trail[Kept].Entered != Moved.State)
      ++Kept;
    if (Kept == Room)
      memmove(Moved.Trail, Moved.Trail + 1, --Kept * sizeof *Moved.Trail);
    Moved.Trail[Kept] = {Self.Index, Done.Where, Moved.State};
    Moved.Steps = Kept + 1;
  }

  /// Returns the state from which the thread writes.
  StateIndex applyOwn(Machine &Own) const {
    StateIndex Before = Own.State;
    if (Done.What == Action::AtomicUpdate && apply(Own, Trigger::Update))
      return Before;
    if (reads())
      apply(Own, Trigger::Read);
    StateIndex BeforeWrite = Own.State;
    if (writes())
      apply(Own, Trigger::Write);
    return BeforeWrite;
  }

  void applyOther(Machine &Other, StateIndex Before,
                  StateIndex BeforeWrite) const {
    catchUp(Other);
    if (reads() && writes() && apply(Other, Trigger::OtherUpdate, Before))
      return;
    if (reads())
      apply(Other, Trigger::OtherRead, Before);
    if (writes())
      apply(Other, Trigger::OtherWrite, BeforeWrite);
  }

  /// Of the ended threads in one state, any one tells as much as all.
  bool isRedundant(const Machine &Subject) const {
    if (!hasEnded(Subject.Thread))
      return Subject.State == Rules.Initial &&
             !heedsOthers(Rules, Rules.Initial);
    for (const Machine *Each = List; Each != &Subject; Each = Each->Next)
      if (Each->PatternIndex == PatternIndex && Each->State == Subject.State &&
          !(Subject.Bytes & ~Each->Bytes) && hasEnded(Each->Thread))
        return true;
    return !heedsOthers(Rules, Subject.State);
  }

  void prune() {
    for (Machine *Each = List; Each; Each = Each->Next)
      if (Each->PatternIndex == PatternIndex && hasEnded(Each->Thread))
        catchUp(*Each);
    for (Machine **Link = &List; *Link;)
      if ((*Link)->PatternIndex == PatternIndex && isRedundant(**Link))
        deallocate(exchange(*Link, (*Link)->Next), sizeof(Machine));
      else
        Link = &(*Link)->Next;
  }

  const Thread &Self;
  const Operation &Done;
  uint8_t PatternIndex;
  const Pattern &Rules;
  Machine *&List;
  uintptr_t Granule;
};

void logSynchronisation(const Thread &Self, const Operation &Done, Trigger On) {
  if (Done.Flags & Event::Failed)
    return;
  SynchronisationLog &Log = SynchronisationLogs[Self.Index];
  storeRelaxed(Log.Latest[size_t(On) - size_t(Trigger::Lock)], Log.Count + 1);
  storeRelaxed(Log.Count, Log.Count + 1);
}

void advancePatterns(Thread &Self, Operation &Done) {
  switch (Done.What) {
  case Action::Read:
  case Action::Write:
  case Action::AtomicLoad:
  case Action::AtomicStore:
  case Action::AtomicUpdate:
    if (!Self.IgnoredAccesses)
      Machines.visit(
          Done.Object, Done.Argument,
          [&](Machine *&List, uintptr_t Granule, uint8_t Bytes) {
            for (uint32_t Index = 0; Index < ActivePatterns.size(); ++Index)
              PatternStep(Self, Done, Index, List, Granule).run(Bytes);
          });
    return;
  case Action::Allocate:
  case Action::Free:
    return Machines.forget(Done.Object, Done.Argument);
  case Action::Lock:
  case Action::LockShared:
    return logSynchronisation(Self, Done, Trigger::Lock);
  case Action::Unlock:
  case Action::UnlockShared:
    return logSynchronisation(Self, Done, Trigger::Unlock);
  case Action::Wait:
    return logSynchronisation(Self, Done, Trigger::Wait);
  case Action::Take:
    return logSynchronisation(Self, Done, Trigger::Semaphore);
  case Action::Arrive:
    return logSynchronisation(Self, Done, Trigger::Barrier);
  case Action::Create:
    return logSynchronisation(Self, Done, Trigger::Create);
  case Action::Join:
    return logSynchronisation(Self, Done, Trigger::Join);
  default:
    return;
  }
}

Observer::Interest startPatterns() {
  loadPatterns(ActivePatterns);
  if (ActivePatterns.empty())
    return Observer::Interest::None;
  Machines.start();
  SynchronisationLogs = static_cast<SynchronisationLog *>(
      reserve(sizeof Evidence->Threads / sizeof *Evidence->Threads *
              sizeof(SynchronisationLog)));
  return Observer::Interest::Everything;
}

} // namespace

const Observer PatternDetector{
    .Start = startPatterns,
    .After = advancePatterns,
    .Forked = [] { Machines.start(); },
    .Unmapped = [](uintptr_t Start,
                   size_t Size) { Machines.forget(Start, Size); },
};

} // namespace impact::rt
