#include "engine/Monitor.h"

#include "engine/Engine.h"
#include "engine/Lifecycle.h"
#include "platform/glibc/Threads.h"

namespace impact::rt {
namespace {

constinit struct {
  /// The process that has the thread. The child of a fork needs its own.
  long Process;
  /// The kernel's number for the thread, once it has begun.
  int SystemId;
  /// A futex word.
  uint32_t MustStop;
} Monitor{};

void *monitor(void *) {
  disownCurrentThread();
  storeRelease(Monitor.SystemId, currentSystemId());
  while (!futexWait(Monitor.MustStop, 0, 100 * Millisecond) ||
         !loadAcquire(Monitor.MustStop))
    engine().watch();
  return nullptr;
}

} // namespace

void startMonitor() {
  long Process = systemCallOnAnyThread(SYS_getpid);
  if (exchange(Monitor.Process, Process) == Process)
    return;
  Monitor.SystemId = 0;
  if (!startRuntimeThread(monitor))
    Monitor.Process = 0;
}

void stopMonitor() {
  storeRelease(Monitor.MustStop, 1);
  futexWake(Monitor.MustStop);
}

bool hasMonitor() {
  return Monitor.Process == systemCallOnAnyThread(SYS_getpid);
}

bool isMonitor(int SystemId) {
  // Until it has begun, the monitor could not be told from other threads.
  while (hasMonitor() && !loadAcquire(Monitor.SystemId))
    systemCallOnAnyThread(SYS_sched_yield);
  return SystemId == Monitor.SystemId;
}

} // namespace impact::rt
