// What follows from the descriptors that a poll finds ready. It is ordered
// after the sends to those, and no others; and which they are is an input.
// Thread-safe.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_READINESS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_READINESS_H

#include "entry/interceptors/InputData.h"
#include "model/Operation.h"
#include "model/TaskTable.h"

#include <poll.h>
#include <sys/epoll.h>

namespace impact::rt {

/// The Receive event of a poll, which by itself orders nothing.
Operation pollOperation(Task &Self);
void acquireFromReady(Task &Self, int Descriptor);

/// epoll names a member only by the `Data` that it was given. Call this before
/// the kernel hears of it.
void noteEpollMember(int Set, int Member, uint64_t Data);
void acquireFromEpollMember(Task &Self, int Set, uint64_t Data);

void describePollEntries(InputData &Data, pollfd *Entries, size_t Count);
void describeEpollEvent(InputData &Data, int Set, epoll_event &Ready);

} // namespace impact::rt

#endif
