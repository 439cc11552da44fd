// Keeps SyncObject and Thread::Held in step with the events. Observers see both
// as they were before the event.
#ifndef IMPACT_RT_MODEL_LOCKSTATE_H
#define IMPACT_RT_MODEL_LOCKSTATE_H

#include "model/Operation.h"
#include "model/Thread.h"

namespace impact::rt {

void updateLockState(Thread &Self, Operation &Done);

} // namespace impact::rt

#endif
