#include "engine/native/FastPaths.h"

#include "model/LockState.h"

namespace impact::rt {

// `flatten` inlines the general functions, so that the compiler keeps only
// their code for this one action.
__attribute__((flatten)) void commitFastLock(Task &Self, uintptr_t Address,
                                             bool IsTry) {
  BusyScope Busy(Self);
  Operation Taking = makeOperation(Action::Lock, Address);
  Taking.TouchesObject = true;
  Taking.Flags = IsTry ? Event::Try : 0;
  Taking.Sync = &SyncObjects.findOrAdd(Address);
  Taking.Where = Self.contextFor(Action::Lock);
  if (Settings.TracksOrder) {
    Observers.resumed(Self, Taking);
    acquireOrder(Self, Taking);
    refreshFastStamp(Self);
  }
  updateLockState(Self, Taking);
  storeRelaxed(Self.EventCount, Self.EventCount + 1);
}

__attribute__((flatten)) bool commitFastUnlock(Task &Self, uintptr_t Address) {
  if (Self.Held.empty() || Self.Held.back().Lock->Address != Address)
    return false;
  BusyScope Busy(Self);
  Operation Release = makeOperation(Action::Unlock, Address);
  Release.Sync = Self.Held.back().Lock;
  // The task may have freed or initialised the lock while holding it, which
  // resets its record.
  if (!Release.Sync->Lock.isHeldBy(Self.Index))
    return false;
  if (Settings.TracksOrder) {
    // The lock's context stands for the unlock's, which would take time to
    // find.
    Release.Where = Self.Held.back().Where;
    RaceDetector::recordUse(Self, Release);
    releaseOrder(Self, Release);
    refreshFastStamp(Self);
  }
  updateLockState(Self, Release);
  return true;
}

} // namespace impact::rt
