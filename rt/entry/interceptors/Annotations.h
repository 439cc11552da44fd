// Annotations of the user's own primitives. The primitive's code still runs,
// and is what excludes other threads. The runtime's record only keeps a task
// from entering that code while the lock is taken.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ANNOTATIONS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ANNOTATIONS_H

#include "model/Task.h"

namespace impact::rt {

/// An operation on such a primitive. It is never taken for a misuse.
Operation annotated(Task &Self, Action What, uintptr_t Object);
void performAnnotated(Task &Self, Action What, uintptr_t Object);

/// Makes a scheduling point before the user's lock code runs. It has the
/// context of the Lock event that follows, so that a hold on that context acts
/// here.
void beforeLock(Task &Self, Action Kind, uintptr_t Object, bool IsTry);

/// Enters or leaves a region. An end without a beginning does nothing.
inline void nest(uint32_t &Depth, bool Begins) {
  Depth += Begins ? 1 : -(Depth > 0);
}

} // namespace impact::rt

#endif
