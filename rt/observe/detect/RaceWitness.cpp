#include "observe/detect/RaceWitness.h"

#include "model/options/Options.h"
#include "observe/report/DescribeMemory.h"
#include "observe/report/Report.h"

namespace impact::rt {

Interest RaceWitness::start() {
  if (!Options.Detect.AtomRace && !(Options.Detect.Race && Settings.Searching))
    return Interest::None;
  Pending.start();
  return Options.Detect.AtomRace ? Interest::Everything : Interest::Points;
}

bool RaceWitness::isRace(const PendingAccess &Mine,
                         const PendingAccess &Theirs) {
  Action First = context(Mine.Who.Where).What;
  Action Second = context(Theirs.Who.Where).What;
  // Leave a race with a free to the heap detector, which gives a better report
  // once the free has happened.
  if (Options.Detect.Heap && (First == Action::Free || Second == Action::Free))
    return false;
  auto IsPlain = [](Action What) {
    return isPlainAccess(What) || beginsOrEndsLifetime(What);
  };
  return conflict(Mine.Touched, Theirs.Touched) &&
         (IsPlain(First) || IsPlain(Second));
}

void RaceWitness::report(const PendingAccess &Mine,
                         const PendingAccess &Theirs) {
  Report Race(FindingKind::DataRace);
  Race.Object = max(Mine.Touched.Start, Theirs.Touched.Start);
  Race.AccessSize = Mine.Touched.End - Mine.Touched.Start;
  Race.addParty(Mine.Who);
  Race.addParty(Theirs.Who);
  if (!Race.isNew())
    return;
  auto Describe = [&](const char *Prefix, const PendingAccess &Side,
                      bool KnowsLocks) {
    describeAccess(Race.Text, Prefix, {Side.Who.Thread, fiberOf(*Side.Owner)},
                   {Side.Touched.Start, Side.Touched.End - Side.Touched.Start,
                    Side.Who.Where},
                   KnowsLocks ? &Side.Owner->Held : nullptr);
  };
  Describe("", Mine, true);
  // Unless the other task is parked, it may have changed its locks by now.
  Describe("Simultaneous ", Theirs, loadRelaxed(Theirs.Owner->Parked));
  describeMemory(Race.Text, Race.Object);
  Race.submit();
}

void RaceWitness::after(Task &Self, Operation & /*Done*/) {
  PendingAccess &Mine = Pending[Self];
  if (Mine.Sequence % 2)
    storeRelease(Mine.Sequence, Mine.Sequence + 1);
}

void RaceWitness::forked() {
  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row)
    Pending.atRow(Row).Sequence = 0;
}

void RaceWitness::before(Task &Self, const Operation &Next) {
  // Clear the task's previous access, in case a signal handler or a
  // cancellation kept it from completing.
  after(Self, Self.Next);
  if ((!isAccess(Next.What) && !Next.TouchesObject) || Self.IgnoredAccesses)
    return;
  PendingAccess &Mine = Pending[Self];
  Footprint Touched = footprintOf(Next);
  if (Next.TouchesObject && !beginsOrEndsLifetime(Next.What))
    Touched.How = Effect::Reads;
  Mine.Touched = Touched;
  Mine.Who = {Self.Index, Next.Where};
  Mine.Owner = &Self;
  // No race has two atomic accesses, and most programs have only those here.
  if ((isPlainAccess(Next.What) || beginsOrEndsLifetime(Next.What)) &&
      !loadRelaxed(HasSeenPlainAccess))
    storeRelaxed(HasSeenPlainAccess, true);
  // Sequentially consistent, so that of two tasks at least one sees the other.
  if (Settings.TasksTakeTurns)
    ++Mine.Sequence;
  else
    __atomic_store_n(&Mine.Sequence, Mine.Sequence + 1, __ATOMIC_SEQ_CST);
  if (!loadRelaxed(HasSeenPlainAccess))
    return;

  for (uint32_t Row = 0; Row < Tasks.rowsInUse(); ++Row) {
    const PendingAccess &Other = Pending.atRow(Row);
    uint64_t Sequence = loadAcquire(Other.Sequence);
    if (Row == Self.Row || Sequence % 2 == 0 ||
        !conflict(Touched, Other.Touched))
      continue;
    PendingAccess Theirs = Other;
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    if (loadRelaxed(Other.Sequence) == Sequence && isRace(Mine, Theirs))
      report(Mine, Theirs);
  }
}

} // namespace impact::rt
