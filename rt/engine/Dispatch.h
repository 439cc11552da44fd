// The event stream. A hook or an interceptor announces an event with
// approach(), which is where noise and the scheduler act, and calls commit()
// when it takes effect: after an acquisition, and just before a release.
#ifndef IMPACT_RT_ENGINE_DISPATCH_H
#define IMPACT_RT_ENGINE_DISPATCH_H

#include "model/Operation.h"
#include "model/Thread.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

/// What the access hooks compare the shadow with: the thread's slot and epoch,
/// 0 if they have nothing to do, or a stamp that no cell has.
extern IMPACT_THREAD_LOCAL Cell FastStamp;
inline constexpr Cell UnmatchedStamp = cell::Stamp;

/// Whether plain accesses matter to more than the shadow memory.
extern bool WatchesEveryAccess;

void startDispatch();
void refreshFastStamp(const Thread &Self);

Thread *adoptCurrentThread();

/// The calling thread; null if the runtime must keep out of this call.
IMPACT_INLINE Thread *enterRuntime() {
  Thread *Self = CurrentThread;
  if (IMPACT_UNLIKELY(!Self))
    return adoptCurrentThread();
  return Self->Busy || Self->IgnoredEvents ? nullptr : Self;
}

IMPACT_INLINE Operation makeOperation(Action What, uint64_t Object = 0) {
  Operation Made{};
  Made.What = What;
  Made.Object = Object;
  Made.IsPoint = true;
  return Made;
}

/// An operation on a primitive. Kinds of primitive that may share an address
/// with an atomic give a small `Offset`, to get a record of their own.
Operation operationOn(Thread &Self, Action What, const volatile void *Object,
                      uintptr_t Offset = 0);

/// In serial mode, returns when the thread has the turn and `Until` is over,
/// and acts on a cancellation. In native mode the caller does the waiting.
WaitResult approach(Thread &Self, Operation &Next, const Wait *Until = nullptr);
/// The same, but returns Cancelled for the caller to act on.
WaitResult approachUncancelled(Thread &Self, Operation &Next,
                               const Wait *Until);
/// Returns only if the thread is already on its way out.
void actOnCancellation(Thread &Self);

/// glibc's pthread_testcancel.
void testCancellation();

void commit(Thread &Self, Operation &Done);
/// For atomics, whose hook holds the guard from before the operation.
void commitGuarded(Thread &Self, Operation &Done);

IMPACT_INLINE void perform(Thread &Self, Operation &Whole) {
  approach(Self, Whole);
  commit(Self, Whole);
}

/// Enters an access in the shadow memory. In serial mode, returns whether it is
/// a plain write that another thread may be waiting for.
bool enterAccess(Thread &Self, const Access &Made, bool Reads);

/// Orders memory with no event: `What` is Acquire or Release.
void orderSilently(Thread &Self, Action What, uintptr_t Object);

/// Marks a native thread as waiting for another, around the real call.
template <typename Call>
auto callBlocking(Thread &Self, bool Untimed, Call Real) {
  storeRelease(Self.Blocked, Untimed);
  auto Result = Real();
  storeRelaxed(Self.Blocked, false);
  return Result;
}

} // namespace impact::rt

#endif
