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
  if (!Atomic.Sync || !Writes)
    return;
  releaseOrder(Self, Atomic);
  Atomic.Sync->Latest = {Self.Index, Atomic.Where};
  refreshFastStamp(Self);
}

} // namespace impact::rt

#endif
