// What the kernel tells of this process's threads, by their kernel numbers.
#ifndef IMPACT_RT_PLATFORM_KERNELTHREADS_H
#define IMPACT_RT_PLATFORM_KERNELTHREADS_H

#include "platform/Vector.h"

namespace impact::rt {

/// The kernel's letter for a thread: 'R', 'S', ...; 0 if it is gone.
char kernelState(int SystemId);
/// Threads that still run; 0 if the kernel will not say.
unsigned kernelThreadCount();
/// Appends the numbers of all threads.
void listKernelThreads(Vector<int> &SystemIds);
/// The nanoseconds for which a thread has had a processor; 0 if it is gone.
uint64_t processorTimeOf(int SystemId);

enum class ThreadActivity : uint8_t {
  Gone,
  /// Or it waits for a processor, the disk or a debugger.
  Running,
  /// On a futex without a timeout, which only another thread can end.
  WaitsForThread,
  /// On a futex with a timeout, or for a signal, as an idle helper thread does.
  WaitsForWork,
  /// In a call that returns without help from the other threads: a wait for a
  /// child, or a write to standard output.
  InCallThatEnds,
  InOtherCall,
};
ThreadActivity activityOf(int SystemId);

} // namespace impact::rt

#endif
