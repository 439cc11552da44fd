// Deadlocks and livelocks: finding the threads concerned, and the reports.
#ifndef IMPACT_RT_ENGINE_STUCK_H
#define IMPACT_RT_ENGINE_STUCK_H

#include "model/Thread.h"

namespace impact::rt {

/// Keeps only those of the blocked threads that wait, through locks and joins,
/// for one another. No other thread can free them.
void keepCircularWaiters(Vector<Thread *> &Blocked);

/// Each thread's stack, what it waits for and who holds that.
void reportDeadlock(const Vector<Thread *> &Blocked);
[[noreturn]] void reportLivelock();

} // namespace impact::rt

#endif
