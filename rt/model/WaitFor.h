// The wait-for graph: which blocked task waits for which, by a lock or a join.
#ifndef IMPACT_RT_MODEL_WAITFOR_H
#define IMPACT_RT_MODEL_WAITFOR_H

#include "model/Task.h"

namespace impact::rt {

/// Where `Holder` took the lock that keeps `Waiter` from its next event; 0 if
/// it holds no such lock.
ContextIndex blockingAcquisition(const Task &Holder, const Task &Waiter);

/// Whether `Waiter` wants to read a lock that prefers writers, and `Writer` is
/// in its queue. Both must be blocked.
bool waitsBehindWriter(const Task &Waiter, const Task &Writer);

/// Keeps only those of the blocked tasks that wait for one another, or for such
/// tasks. No other task can free them.
void keepCircularWaiters(Vector<Task *> &Blocked);

} // namespace impact::rt

#endif
