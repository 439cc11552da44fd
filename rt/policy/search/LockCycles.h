// Finds the deadlocks that a trace came close to: the cycles in its lock-order
// graph. For example, one thread took A and then B, and another B and then A.
#ifndef IMPACT_RT_POLICY_SEARCH_LOCKCYCLES_H
#define IMPACT_RT_POLICY_SEARCH_LOCKCYCLES_H

#include "policy/search/RunView.h"

namespace impact::search {

/// For each thread of the cycle, the acquisition at which it would block.
using LockCycle = Vector<format::EventMatch>;

/// The cycles among different threads that hold no lock in common. The work is
/// bounded, so some cycles of a dense graph are missed.
OwnedVector<LockCycle> findLockCycles(const RunView &Done);

} // namespace impact::search

#endif
