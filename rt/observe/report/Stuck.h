// The reports of hangs: deadlocks, livelocks, and runs that the program's own
// alarm ends.
#ifndef IMPACT_RT_OBSERVE_REPORT_STUCK_H
#define IMPACT_RT_OBSERVE_REPORT_STUCK_H

#include "model/TaskTable.h"
#include "observe/report/Report.h"
#include "platform/FunctionRef.h"

namespace impact::rt {

/// Gives each task's stack, what it waits for, and who holds that.
void describeDeadlock(Report &Into, const Vector<Task *> &Blocked);
void reportDeadlock(const Vector<Task *> &Blocked);

/// Appends the contexts of a task's loop; none if the task does not spin.
using LoopLister = FunctionRef<void(const Task &, Vector<ContextIndex> &)>;
void describeLivelock(Report &Into, const Vector<Task *> &All,
                      LoopLister ListLoop);

/// For tasks of serial mode that may or may not be blocked. They become parties
/// only if the report is of a timeout.
void describeTasks(Report &Into, const Vector<Task *> &Listed);

} // namespace impact::rt

#endif
