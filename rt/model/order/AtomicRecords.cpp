#include "model/order/AtomicRecords.h"

namespace impact::rt {

// Taking a neighbour's guard waits for an operation that began without the
// overlap lock; each later one takes it.
IMPACT_NOINLINE void widenAtomic(SyncObject &Record, uint8_t Width) {
  Locked Stripe(SyncObjects.overlapLock(Record));
  bool Overlaps = false;
  visitOverlapping(Record, Width, [&](SyncObject &Other) {
    Overlaps = Other.Extent.Overlaps = true;
  });
  Locked Guard(Record.Guard);
  Record.Extent.Overlaps |= Overlaps;
  storeRelaxed(Record.Extent.Width, max(Record.Extent.Width, Width));
}

IMPACT_NOINLINE void guardOverlapping(SyncObject &Record) {
  Record.Guard.unlock();
  SyncObjects.overlapLock(Record).lock();
  Record.Guard.lock();
  // The memory was freed meanwhile.
  if (!Record.Extent.Overlaps)
    SyncObjects.overlapLock(Record).unlock();
}

} // namespace impact::rt
