// Keeps SyncObject::Lock and Task::Held in step with the events. Observers see
// both as they were before the event.
#ifndef IMPACT_RT_MODEL_LOCKSTATE_H
#define IMPACT_RT_MODEL_LOCKSTATE_H

#include "model/Operation.h"
#include "model/TaskTable.h"

namespace impact::rt {

void updateLockState(Task &Self, Operation &Done);

/// For the locks that go with a fiber, when it is suspended and resumed.
void setAsideAnnotatedLocks(Task &Self, Vector<HeldLock> &Into);
void takeBackLocks(Task &Self, Vector<HeldLock> &From);

} // namespace impact::rt

#endif
