// Finds the deadlocks that a trace came close to: the cycles in its lock-order
// graph. For example, one thread took A and then B, and another B and then A.
#ifndef IMPACT_RT_POLICY_SEARCH_LOCKCYCLES_H
#define IMPACT_RT_POLICY_SEARCH_LOCKCYCLES_H

#include "policy/search/RunView.h"

namespace impact::search {

struct LockCycle {
  /// For each thread of the cycle, the acquisition at which it would block.
  Vector<format::EventMatch> Places = {};
  /// So many places, at the front, are those of writers that keep a reader out.
  /// They must begin to wait before the others go on.
  uint32_t Writers = 0;

  void release() { Places.release(); }
};

/// The cycles among different threads that hold no lock in common. The work is
/// bounded, so some cycles of a dense graph are missed.
OwnedVector<LockCycle> findLockCycles(const RunView &Done);

} // namespace impact::search

#endif
