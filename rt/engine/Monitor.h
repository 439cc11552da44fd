// Finds deadlocks in native mode, from a thread of its own, so that the
// program's threads pay only for setting Thread::Blocked. In serial mode it
// watches a lone thread that has set a timer.
#ifndef IMPACT_RT_ENGINE_MONITOR_H
#define IMPACT_RT_ENGINE_MONITOR_H

#include <cstdint>

namespace impact::rt {

/// The body of that thread. It returns when the program's last thread has
/// ended.
void *monitorThreads(void *);
void stopMonitor();
/// The process that has such a thread, or 0.
extern long MonitoredProcess;

} // namespace impact::rt

#endif
