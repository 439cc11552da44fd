// Keeps SyncObject and Thread::Held in step with the events. Observers see both
// as they were before the event.
#ifndef IMPACT_RT_DISPATCH_LOCKSTATE_H
#define IMPACT_RT_DISPATCH_LOCKSTATE_H

#include "core/Operation.h"
#include "core/Thread.h"

namespace impact::rt {

void updateLockState(Thread &Self, Operation &Done);

} // namespace impact::rt

#endif
