// Locks the SyncObjects of atomics. Atomics of different sizes may overlap:
// libstdc++ reads both counts of a shared_ptr at once, and a ticket lock both
// of its halves. Each address keeps its own record, and a read consults all the
// records that it overlaps.
#ifndef IMPACT_RT_MODEL_ORDER_ATOMICRECORDS_H
#define IMPACT_RT_MODEL_ORDER_ATOMICRECORDS_H

#include "model/Settings.h"
#include "model/SyncObjects.h"

namespace impact::rt {

void widenAtomic(SyncObject &Record, uint8_t Width);

/// Call before each operation, without the guard.
IMPACT_INLINE void noteAtomicSize(SyncObject &Record, uint32_t Size) {
  auto Width = static_cast<uint8_t>(min<uint32_t>(Size, UINT8_MAX));
  if (IMPACT_UNLIKELY(loadRelaxed(Record.Extent.Width) < Width))
    widenAtomic(Record, Width);
}

void guardOverlapping(SyncObject &Record);

/// The hooks hold the guard across the operation, so that the clock in the
/// record and the value in memory agree. Tasks that take turns need no guard.
IMPACT_INLINE void guardAtomic(SyncObject &Record) {
  if (Settings.TasksTakeTurns)
    return;
  Record.Guard.lock();
  if (IMPACT_UNLIKELY(Record.Extent.Overlaps))
    guardOverlapping(Record);
}

IMPACT_INLINE void unguardAtomic(SyncObject &Record) {
  if (Settings.TasksTakeTurns)
    return;
  if (IMPACT_UNLIKELY(Record.Extent.Overlaps))
    SyncObjects.overlapLock(Record).unlock();
  Record.Guard.unlock();
}

/// Visits, with its guard held, each other atomic in the record's first `Size`
/// bytes. The caller holds the overlap lock.
template <typename Visitor>
void visitOverlapping(const SyncObject &Record, uint32_t Size, Visitor Visit) {
  for (SyncObject *Other = SyncObjects.firstNeighbour(Record); Other;
       Other = Other->NextInBucket) {
    uint8_t Width = loadRelaxed(Other->Extent.Width);
    if (Other == &Record || Width == 0 ||
        Other->Address >= Record.Address + Size ||
        Record.Address >= Other->Address + Width)
      continue;
    Locked Guard(Other->Guard);
    Visit(*Other);
  }
}

} // namespace impact::rt

#endif
