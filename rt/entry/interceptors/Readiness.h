// What a poll is ordered after: the sends to the descriptors that it finds
// ready, and no others. Thread-safe.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_READINESS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_READINESS_H

#include "model/Operation.h"
#include "model/TaskTable.h"

namespace impact::rt {

/// The Receive event of a poll, which by itself orders nothing.
Operation pollOperation(Task &Self);
void acquireFromReady(Task &Self, int Descriptor);

/// epoll names a member only by the `Data` that it was given. Call this before
/// the kernel hears of it.
void noteEpollMember(int Set, int Member, uint64_t Data);
void acquireFromEpollMember(Task &Self, int Set, uint64_t Data);

} // namespace impact::rt

#endif
