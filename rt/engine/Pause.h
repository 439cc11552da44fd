// Ways to disturb a thread from Observer::Before, in either mode. They leave
// errno alone, are no cancellation points and do not show in the trace.
#ifndef IMPACT_RT_ENGINE_PAUSE_H
#define IMPACT_RT_ENGINE_PAUSE_H

#include "model/Thread.h"

namespace impact::rt {

/// False in serial mode while the thread holds a lock of glibc's: the next
/// thread to need it would wedge the run. The functions below then do nothing.
bool mayPause(const Thread &Self);

/// Virtual time in serial mode, where it costs nothing.
void pauseThread(Thread &Self, uint64_t Nanoseconds);
/// The same, but in native mode the thread keeps its processor.
void spinThread(Thread &Self, uint64_t Nanoseconds);
/// Lets another thread run, if there is one.
void yieldThread(Thread &Self);

} // namespace impact::rt

#endif
