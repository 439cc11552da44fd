// Lets a seq_cst load take effect earlier than it runs, for memory=c++.
//
// Other seq_cst operations have their single order from the run. But a seq_cst
// load does not wait for the relaxed loads before it, so a sequence lock cannot
// rely on one to check its data. The load may therefore precede a store that
// was made since its task was last *ordered*: since that acquired something, or
// made a seq_cst operation.
//
// C++ allows this to any seq_cst load. Here it takes one that reads an atomic
// again, as such a check does. A program that waits on a relaxed flag and
// then reads a seq_cst result for the first time is left in peace.
#ifndef IMPACT_RT_ENGINE_MEMORY_EARLYLOADS_H
#define IMPACT_RT_ENGINE_MEMORY_EARLYLOADS_H

#include "engine/memory/RecentStores.h"

namespace impact::rt {

/// The task has made an event other than a plain access.
void trackOrdering(Task &Self, const Operation &Done, uint64_t LatestStore);

/// Whether the seq_cst read in the task's `Next` may precede the store.
bool mayPrecede(const Task &Self, const RecentStore &Store);

} // namespace impact::rt

#endif
