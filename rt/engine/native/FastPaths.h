// The commonest events of native mode. Each of these has the effect of
// approach() and commit(), with no virtual call. They must not be used with
// Settings.AvoidsFastPaths.
#ifndef IMPACT_RT_ENGINE_NATIVE_FASTPATHS_H
#define IMPACT_RT_ENGINE_NATIVE_FASTPATHS_H

#include "engine/Events.h"
#include "model/order/HappensBefore.h"
#include "observe/Observers.h"

namespace impact::rt {

/// The task has taken a lock that is not recursive, without waiting.
void commitFastLock(Task &Self, uintptr_t Address, bool IsTry);

/// The task is about to release a lock. Returns false, having done nothing,
/// unless it is the lock that the task took last.
bool commitFastUnlock(Task &Self, uintptr_t Address);

/// Makes an atomic load of at most a word, into the task's `ValueBefore`.
/// Returns false if the load may have something to acquire, and must be made
/// again with the guard. This way, readers do not write to the record that they
/// share.
IMPACT_INLINE bool tryLoadWithoutGuard(Task &Self, uintptr_t Address,
                                       size_t Size) {
  // A write adds its record before it stores.
  Self.Atomic.ValueBefore = AtomicValue::at(Address, Size);
  const SyncObject *Record = SyncObjects.findOverlapping(Address, Size);
  if (!Record)
    return true;
  ReleaseSummary Before = Record->Summary.read();
  if (!Before.IsValid || Before.When > Self.Clock.get(Slot{Before.Of}) ||
      Record->Address != Address || Record->Extent.Overlaps ||
      loadRelaxed(Record->Extent.Width) < Size)
    return false;
  Self.Atomic.ValueBefore = AtomicValue::at(Address, Size);
  return Record->Summary.read().bits() == Before.bits();
}

/// The task has done the atomic operation in its `Next`, and holds the guard.
IMPACT_INLINE void commitFastAtomic(Task &Self) {
  const Operation &Atomic = Self.Next;
  bool Writes =
      Atomic.What != Action::AtomicLoad && !(Atomic.Flags & Event::Failed);
  if (Atomic.Sync)
    acquireOrder(Self, Atomic);
  if (!Self.IgnoredAccesses)
    Observers.accessed(Self,
                       {Atomic.Object, Atomic.Argument, Atomic.Where,
                        Writes ? cell::Write : 0},
                       /*Reads=*/Atomic.What != Action::AtomicStore);
  if (!Atomic.Sync)
    return;
  if (!Writes) {
    if (Atomic.Sync->Clocks.Main.empty() && !Atomic.Sync->Summary.IsValid)
      Atomic.Sync->Summary.publish({}, 0);
    return;
  }

  // Other writes continue release sequences that this task may know nothing of.
  bool KnowsAll = releases(Atomic.Order) && !Self.IgnoredOrder &&
                  (Atomic.What == Action::AtomicStore
                       ? Atomic.Argument >= Atomic.Sync->Extent.Width
                       : acquires(Atomic.Order));
  if (KnowsAll)
    Atomic.Sync->Summary.publish(Self.ClockSlot,
                                 Self.Clock.get(Self.ClockSlot));
  releaseOrder(Self, Atomic);
  refreshFastStamp(Self);
}

} // namespace impact::rt

#endif
