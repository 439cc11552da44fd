// Deadlocks that a trace came close to: cycles in its lock-order graph.
#ifndef IMPACT_TOOLS_SEARCH_LOCKCYCLES_H
#define IMPACT_TOOLS_SEARCH_LOCKCYCLES_H

#include "model/Run.h"

#include <vector>

namespace impact {

/// For each thread of the cycle, the acquisition at which it would block.
using LockCycle = std::vector<format::EventMatch>;

/// Cycles among different threads that hold no lock in common. The work is
/// bounded, so in a dense graph some are missed.
std::vector<LockCycle> findLockCycles(const Run &Done);

} // namespace impact

#endif
