#include "model/order/AtomicRecords.h"

namespace impact::rt {

// Marks the records that overlap this one. Taking each one's guard waits for
// any operation that began without the overlap lock. Later operations see the
// mark, and take that lock.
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
  // The mark is gone if the memory was freed while the guard was released.
  if (!Record.Extent.Overlaps)
    SyncObjects.overlapLock(Record).unlock();
}

} // namespace impact::rt
