#include "engine/Quick.h"

#include "model/LockState.h"
#include "model/order/HappensBefore.h"
#include "observe/detect/Heap.h"

namespace impact::rt {

// Flattening folds the general functions down to the one action.
__attribute__((flatten)) void commitQuickLock(Thread &Self, uintptr_t Address) {
  BusyScope Busy(Self);
  Operation Taking = makeOperation(Action::Lock, Address);

  Taking.Sync = &syncObject(Address);
  Taking.Where = Self.contextFor(Action::Lock);
  if (TracksOrder) {
    checkNotFreed(Self, Taking);
    acquireOrder(Self, Taking);
    refreshFastStamp(Self);
  }
  updateLockState(Self, Taking);
  storeRelaxed(Self.EventCount, Self.EventCount + 1);
}

__attribute__((flatten)) bool commitQuickUnlock(Thread &Self,
                                                uintptr_t Address) {
  if (Self.Held.empty() || Self.Held.back().Lock->Address != Address)
    return false;
  BusyScope Busy(Self);
  Operation Release = makeOperation(Action::Unlock, Address);
  Release.Sync = Self.Held.back().Lock;
  // Freeing or initialising the lock has reset its record.
  if (Release.Sync->Depth == 0 || Release.Sync->Holder.Thread != Self.Index)
    return false;
  if (TracksOrder) {
    releaseOrder(Self, Release);
    refreshFastStamp(Self);
  }
  updateLockState(Self, Release);
  return true;
}

} // namespace impact::rt
