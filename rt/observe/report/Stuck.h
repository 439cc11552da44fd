// The reports of deadlocks and livelocks.
#ifndef IMPACT_RT_OBSERVE_REPORT_STUCK_H
#define IMPACT_RT_OBSERVE_REPORT_STUCK_H

#include "model/TaskTable.h"
#include "platform/FunctionRef.h"

namespace impact::rt {

/// Reports each task's stack, what it waits for, and who holds that.
void reportDeadlock(const Vector<Task *> &Blocked);

/// `ListLoop` appends the contexts of a task's loop; none if the task is
/// blocked.
void reportLivelock(
    const Vector<Task *> &All,
    FunctionRef<void(const Task &, Vector<ContextIndex> &)> ListLoop);

} // namespace impact::rt

#endif
