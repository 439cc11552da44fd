// Serial mode's stand-in for the kernel's queue of a futex, which condition
// variables use too. Which waiter wakes is the seed's choice, or the script's.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_WAITQUEUE_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_WAITQUEUE_H

#include "model/Operation.h"
#include "model/Thread.h"

namespace impact::rt {

/// Lives on the stack of the thread that waits.
struct Waiter {
  Thread *Who;
  uint32_t Bits = UINT32_MAX;
  SyncObject *Queue = nullptr;
  Waiter *Next = nullptr;
  /// The event that woke it, and 1 + its position in the trace.
  Actor Cause{};
  uint32_t CausePosition = 0;
};

void enqueue(Waiter &Sleeper, SyncObject &Queue);

/// Waits before the Wake event, and fills in its cause and flags. Leaves the
/// queue whatever the result. With `IsShared`, another process may signal, so
/// the wait ends spuriously now and then.
WaitResult awaitWake(Waiter &Sleeper, Operation &Wake, uint64_t Deadline,
                     uint8_t Flags, bool IsShared);

/// Commits the signal and wakes up to `Count` waiters. Returns how many.
unsigned commitAndWake(Thread &Self, Operation &Signal, unsigned Count,
                       uint32_t Bits = UINT32_MAX);
unsigned moveWaiters(SyncObject &From, SyncObject &To, unsigned Count);

} // namespace impact::rt

#endif
