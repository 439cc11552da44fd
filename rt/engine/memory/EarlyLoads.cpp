#include "engine/memory/EarlyLoads.h"

#include "model/SyncObjects.h"

namespace impact::rt {

/// Clocks only grow, so this changes exactly when the task acquires something.
static uint64_t sumOfOtherEpochs(const Task &Self) {
  uint64_t Sum = 0;
  for (uint32_t Index = 0; Index < Self.Clock.width(); ++Index)
    Sum += Self.Clock.get(Slot{Index});
  return Sum - Self.Clock.get(Self.ClockSlot);
}

static uint64_t readerBit(const Task &Self) {
  return uint64_t{1} << static_cast<uint32_t>(Self.ClockSlot) % 64;
}

void trackOrdering(Task &Self, const Operation &Done, uint64_t LatestStore) {
  if (Done.What == Action::AtomicLoad)
    Done.Sync->History.Readers |= readerBit(Self);
  bool IsWeak =
      (format::isAtomicAccess(Done.What) || Done.What == Action::Fence) &&
      Done.Order != format::MemoryOrder::Sequential;
  uint64_t Sum = sumOfOtherEpochs(Self);
  if (!IsWeak || Sum != Self.Schedule.LastOrdered.ClockSum)
    Self.Schedule.LastOrdered = {LatestStore, Sum};
}

bool mayPrecede(const Task &Self, const RecentStore &Store) {
  const auto &Ordered = Self.Schedule.LastOrdered;
  return Self.Next.What == Action::AtomicLoad &&
         Self.Next.Sync->History.Readers & readerBit(Self) &&
         Store.Number > Ordered.LatestStore &&
         // Code without hooks changes the clock, and makes no event.
         Ordered.ClockSum == sumOfOtherEpochs(Self);
}

} // namespace impact::rt
