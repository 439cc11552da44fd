// Keeps the vector clocks: which events order which, by the rules of C11.
#ifndef IMPACT_RT_MODEL_ORDER_HAPPENSBEFORE_H
#define IMPACT_RT_MODEL_ORDER_HAPPENSBEFORE_H

#include "model/Fiber.h"
#include "model/Operation.h"
#include "model/Settings.h"
#include "model/TaskTable.h"

namespace impact::rt {

/// Sets Settings.TracksOrder.
void startOrder();

/// Gives a new task its clock and its slot. `Parent` is null for the main task
/// and for an adopted one.
void inheritOrder(Task &Newcomer, Task *Parent);

/// The two halves of an event; its access to memory, if any, lies between. The
/// caller holds the object's guard, or the object itself if it is a lock.
void acquireOrder(Task &Self, const Operation &Done);
void releaseOrder(Task &Self, const Operation &Done);

/// The task's thread has left one fiber for its `Running` one. If the switch
/// `Orders`, all that the first has done happens before what the second does.
void switchOrder(Task &Self, Fiber &Left, bool Orders);
/// Whether that epoch came earlier on the task's own thread, before a switch
/// that ordered nothing.
bool isBeforeUnorderedSwitch(const Task &Self, Slot Of, Epoch When);

/// A write and a read of one atomic, at least one of them relaxed.
struct RelaxedLink {
  ContextIndex Write, Read;
};
/// Returns the link that would make that epoch happen before the task's current
/// one, if its write were a release and its read an acquire. Null if there is
/// none.
const RelaxedLink *findRelaxedLink(const Task &Self, Slot Of, Epoch When);

} // namespace impact::rt

#endif
