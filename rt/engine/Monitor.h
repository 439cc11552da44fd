// A thread of the runtime's own, which lets the engine look for trouble while
// all of the program's threads are blocked. See Engine::watch.
#ifndef IMPACT_RT_ENGINE_MONITOR_H
#define IMPACT_RT_ENGINE_MONITOR_H

namespace impact::rt {

/// Does nothing if this process has started it already.
void startMonitor();
/// Call when the program's last thread has ended, or the process would live on.
void stopMonitor();
bool hasMonitor();
/// Whether the thread with this kernel number is the monitor.
bool isMonitor(int SystemId);

} // namespace impact::rt

#endif
