#include "observe/patterns/Machine.h"

#include "model/TaskTable.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

bool hasEnded(ThreadIndex Index) {
  return Index != AnyOtherTask && Tasks.hasEnded(Index);
}

bool reactsToOtherTasks(const Pattern &Rules, StateIndex State) {
  for (const Transition &Each : Rules.States[State].Transitions)
    if (Each.On >= Trigger::OtherRead && Each.On <= Trigger::OtherUpdate)
      return true;
  return false;
}

void reportPattern(const Pattern &Rules, const Machine &Ended, EventOrigin Last,
                   uintptr_t Address) {
  Report Found(Rules.Kind);
  Found.Object = Address;
  Found.Discriminator = Ended.PatternIndex;
  Found.addParty(Last);
  for (unsigned Index = Ended.Steps; Index-- > 0;)
    Found.addParty({Ended.Trail[Index].Thread, Ended.Trail[Index].Where});
  if (!Found.isNew())
    return;
  (Found.Text << "  ").append(Rules.Title.Begin, Rules.Title.Size);
  Found.Text << (Rules.Title.Size ? " (pattern " : "(pattern ") << Rules.Name
             << "), by these accesses in order:\n\n";
  for (unsigned Index = 0; Index < Ended.Steps; ++Index)
    describeAccess(Found.Text, "", {Ended.Trail[Index].Thread},
                   {0, 0, Ended.Trail[Index].Where}, nullptr);
  describeAccess(Found.Text, "", labelOf(*CurrentTask), {0, 0, Last.Where},
                 &CurrentTask->Held);
  describeMemory(Found.Text, Address);
  Found.submit();
}

/// Applies one access to one pattern's machines in one granule.
class PatternStep {
public:
  PatternStep(const Task &Self, const Operation &Done, const Pattern &Rules,
              uint8_t PatternIndex, const SynchronisationLog *Logs,
              Machine *&List, uintptr_t Granule)
      : Self(Self), Done(Done), PatternIndex(PatternIndex), Rules(Rules),
        Logs(Logs), List(List), Granule(Granule) {}

  void run(uint8_t Bytes) {
    if (reactsToOtherTasks(Rules, Rules.Initial))
      addMissingMachines(AnyOtherTask, Bytes);
    addMissingMachines(Self.Index, Bytes);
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

  /// Visits the machines for these bytes. A machine that also has other bytes
  /// is split in two first.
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

  /// Gives the task machines for those of the bytes that have none.
  void addMissingMachines(ThreadIndex Who, uint8_t Bytes) {
    for (const Machine *Each = List; Each; Each = Each->Next)
      if (Each->PatternIndex == PatternIndex && Each->Thread == Who)
        Bytes &= ~Each->Bytes;
    auto Add = [&](Machine Model) {
      Model.Next = List;
      Model.Thread = Who;
      Model.Synchronised = Logs[Self.Index].Count;
      List = &(*allocateZeroed<Machine>() = Model);
      Bytes &= ~Model.Bytes;
    };
    forEach(Bytes, [&](const Machine &Each) {
      if (Each.Thread == AnyOtherTask)
        Add(Each);
    });
    if (Bytes)
      Add({.PatternIndex = PatternIndex,
           .Bytes = Bytes,
           .State = Rules.Initial});
  }

  /// Applies the synchronisation that the machine's task has done since the
  /// last time. Each kind is applied once, in the order of its latest
  /// occurrence.
  void catchUp(Machine &Behind) const {
    if (Behind.Thread == AnyOtherTask)
      return;
    const SynchronisationLog &Log = Logs[Behind.Thread];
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
      if (Moved.Thread != AnyOtherTask)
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

  /// Applies the access to the acting task's machine. Returns the state between
  /// the access's read and its write.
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

  /// Whether the machine can be dropped without losing a match. Of the machines
  /// of ended tasks that are in the same state, one is enough.
  bool isRedundant(const Machine &Subject) const {
    if (!hasEnded(Subject.Thread))
      return Subject.State == Rules.Initial &&
             !reactsToOtherTasks(Rules, Rules.Initial);
    for (const Machine *Each = List; Each != &Subject; Each = Each->Next)
      if (Each->PatternIndex == PatternIndex && Each->State == Subject.State &&
          !(Subject.Bytes & ~Each->Bytes) && hasEnded(Each->Thread))
        return true;
    return !reactsToOtherTasks(Rules, Subject.State);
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

  const Task &Self;
  const Operation &Done;
  uint8_t PatternIndex;
  const Pattern &Rules;
  const SynchronisationLog *Logs;
  Machine *&List;
  uintptr_t Granule;
};

} // namespace

void stepMachines(const Task &Self, const Operation &Done, const Pattern &Rules,
                  uint8_t PatternIndex, const SynchronisationLog *Logs,
                  Machine *&List, uintptr_t Granule, uint8_t Bytes) {
  PatternStep(Self, Done, Rules, PatternIndex, Logs, List, Granule).run(Bytes);
}

} // namespace impact::rt
