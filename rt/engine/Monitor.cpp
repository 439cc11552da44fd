#include "engine/Monitor.h"

#include "engine/Engine.h"
#include "engine/Lifecycle.h"
#include "platform/glibc/Threads.h"

namespace impact::rt {
namespace {

constinit struct {
  /// The process that has the thread. The child of a fork needs its own.
  long Process;
  /// A futex word.
  uint32_t MustStop;
} Monitor{};

void *monitor(void *) {
  disownCurrentThread();
  while (!futexWait(Monitor.MustStop, 0, 100 * Millisecond) ||
         !loadAcquire(Monitor.MustStop))
    engine().watch();
  return nullptr;
}

} // namespace

void startMonitor() {
  long Process = systemCall(SYS_getpid);
  if (exchange(Monitor.Process, Process) != Process)
    startRuntimeThread(monitor);
}

void stopMonitor() {
  storeRelease(Monitor.MustStop, 1);
  futexWake(Monitor.MustStop);
}

bool hasMonitor() { return Monitor.Process == systemCall(SYS_getpid); }

} // namespace impact::rt
