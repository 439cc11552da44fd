#include "model/order/AtomicRecords.h"

namespace impact::rt {
namespace {

struct alignas(64) OverlapStripe {
  SpinLock Lock;
};
constexpr size_t OverlapStripeCount = 61;
OverlapStripe OverlapStripes[OverlapStripeCount];

} // namespace

SpinLock &overlapLock(const SyncObject &Record) {
  return OverlapStripes[(Record.Address >> SyncLineShift) % OverlapStripeCount]
      .Lock;
}

// Taking a neighbour's guard waits for an operation that began without the
// overlap lock; each later one takes it.
IMPACT_NOINLINE void widenAtomic(SyncObject &Record, uint8_t Width) {
  Locked Stripe(overlapLock(Record));
  bool Overlaps = false;
  visitOverlapping(Record, Width, [&](SyncObject &Other) {
    Overlaps = Other.Overlaps = true;
  });
  Locked Guard(Record.Guard);
  Record.Overlaps |= Overlaps;
  storeRelaxed(Record.Width, max(Record.Width, Width));
}

IMPACT_NOINLINE void guardOverlapping(SyncObject &Record) {
  Record.Guard.unlock();
  overlapLock(Record).lock();
  Record.Guard.lock();
  // The memory was freed meanwhile.
  if (!Record.Overlaps)
    overlapLock(Record).unlock();
}

void unlockOverlapLocks() {
  for (OverlapStripe &Stripe : OverlapStripes)
    Stripe.Lock.unlock();
}

} // namespace impact::rt
