// Stands in for the kernel's queue of the threads that wait on a futex.
// Condition variables use it too.
#ifndef IMPACT_RT_ENGINE_EXECUTION_WAITQUEUE_H
#define IMPACT_RT_ENGINE_EXECUTION_WAITQUEUE_H

#include "model/Task.h"

namespace impact::rt {

/// Lives on the stack of the task that waits.
struct Waiter {
  Task *Who;
  /// A wake-up must share one of these, as with FUTEX_WAKE_BITSET.
  uint32_t Bits = UINT32_MAX;
  /// Null once it has been woken.
  WaitQueue *Queue = nullptr;
  Waiter *Next = nullptr;
  /// The event that woke it, and 1 + that event's position in the trace.
  EventOrigin Cause{};
  uint32_t CausePosition = 0;

  void join(WaitQueue &Joined);
  /// Does nothing if it is in no queue.
  void leave();
  /// The wait that ends when it has left its queue.
  Wait untilWoken(uint64_t Deadline, uint8_t Flags) const;
};

/// Moves those that have waited longest, as the kernel does. Returns how many.
unsigned moveWaiters(WaitQueue &From, WaitQueue &To, unsigned Count);

} // namespace impact::rt

#endif
