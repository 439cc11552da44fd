// What start-up, the mappings and the library calls need of the allocator's
// interceptors.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_ALLOCATION_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_ALLOCATION_H

#include "model/Task.h"

namespace impact::rt {

/// Like enterRuntime(), but it never adopts the thread, since glibc's own
/// helper threads allocate too.
IMPACT_INLINE Task *currentTaskUnlessBusy() {
  Task *Self = CurrentTask;
  return Self && !Self->Busy ? Self : nullptr;
}

/// From now on, allocations are followed if any detector needs them.
void watchHeap();

} // namespace impact::rt

#endif
