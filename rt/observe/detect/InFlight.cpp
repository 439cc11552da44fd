#include "observe/detect/InFlight.h"

#include "model/options/Options.h"
#include "observe/detect/Heap.h"
#include "observe/detect/Race.h"
#include "observe/report/Report.h"

namespace impact::rt {
namespace {

struct alignas(64) Flight {
  /// Odd while the thread stands before the access; the rest is then constant.
  uint64_t Sequence;
  uintptr_t Address;
  size_t Size;
  Actor Who;
  const Thread *Owner;
};

PerThread<Flight> Flights;

bool conflicts(const Flight &Mine, const Flight &Theirs) {
  Action First = context(Mine.Who.Where).What;
  Action Second = context(Theirs.Who.Where).What;
  // Two frees, or a free that is about to win, are the heap detector's to tell.
  if (Options.Detect.Heap && (First == Action::Free || Second == Action::Free))
    return false;
  return Mine.Address < Theirs.Address + Theirs.Size &&
         Theirs.Address < Mine.Address + Mine.Size &&
         !(onlyReads(First) && onlyReads(Second)) &&
         (isPlainAccess(First) || isPlainAccess(Second));
}

void reportWitness(const Flight &Mine, const Flight &Theirs) {
  Report Race(FindingKind::DataRace);
  Race.Object = max(Mine.Address, Theirs.Address);
  Race.addParty(Mine.Who);
  Race.addParty(Theirs.Who);
  if (!Race.isNew())
    return;
  describeAccess(Race.Text, "", Mine.Who, Mine.Size, &Mine.Owner->Held);
  // In parallel the other thread may have gone on by now.
  describeAccess(Race.Text, "Simultaneous ", Theirs.Who, Theirs.Size,
                 Serial ? &Theirs.Owner->Held : nullptr);
  describeMemory(Race.Text, Race.Object);
  Race.submit();
}

void land(Thread &Self, Operation & /*Done*/) {
  Flight &Mine = Flights[Self];
  if (Mine.Sequence % 2)
    storeRelease(Mine.Sequence, Mine.Sequence + 1);
}

void takeOff(Thread &Self, const Operation &Next) {
  land(Self, Self.Next);
  if ((!isPlainAccess(Next.What) && !isAtomicAccess(Next.What)) ||
      Self.IgnoredAccesses)
    return;
  Flight &Mine = Flights[Self];
  Mine = {Mine.Sequence,
          Next.Object,
          Next.Argument,
          {Self.Index, Next.Where},
          &Self};
  __atomic_store_n(&Mine.Sequence, Mine.Sequence + 1, __ATOMIC_SEQ_CST);
  for (uint32_t Seat = 0; Seat < seatsInUse(); ++Seat) {
    const Flight &Other = Flights.atSeat(Seat);
    uint64_t Sequence = loadAcquire(Other.Sequence);
    if (Seat == Self.Seat || Sequence % 2 == 0)
      continue;
    Flight Theirs = Other;
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    if (loadRelaxed(Other.Sequence) == Sequence && conflicts(Mine, Theirs))
      reportWitness(Mine, Theirs);
  }
}

Observer::Interest startInFlight() {
  if (!Options.Detect.AtomRace && !(Options.Detect.Race && Searching))
    return Observer::Interest::None;
  Flights.start();
  return Options.Detect.AtomRace ? Observer::Interest::Everything
                                 : Observer::Interest::Points;
}

} // namespace

const Observer InFlightDetector{
    .Start = startInFlight, .Before = takeOff, .After = land};

} // namespace impact::rt
