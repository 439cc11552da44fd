// The commonest events of native mode, when only the clocks, the shadow memory
// and the lock state need them. Each has the effect of approach() and commit().
#ifndef IMPACT_RT_ENGINE_QUICK_H
#define IMPACT_RT_ENGINE_QUICK_H

#include "engine/Dispatch.h"

namespace impact::rt {

/// Whether anybody reads times, anchors and names, or acts before an event.
extern bool KeepsDetails;

/// The thread has taken a lock that is not recursive, without waiting.
void commitQuickLock(Thread &Self, uintptr_t Address);
/// The thread is about to release a lock. Returns false, having done nothing,
/// unless it is the one that the thread took last.
bool commitQuickUnlock(Thread &Self, uintptr_t Address);

} // namespace impact::rt

#endif
