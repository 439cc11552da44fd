// Which atomic store each atomic read of a trace has read from.
#ifndef IMPACT_TOOLS_CONSTRAINTS_SOURCES_H
#define IMPACT_TOOLS_CONSTRAINTS_SOURCES_H

#include "constraints/Constraint.h"

namespace impact {

/// Positions in the trace, or NoPosition.
struct ReadSource {
  uint32_t Read;
  /// The latest atomic store whose value it may have got.
  uint32_t Store;
  /// The store that overwrote that value. A stale read comes after it.
  uint32_t Next;
};

/// One for each atomic load and each compare-exchange that failed, in order.
std::vector<ReadSource> findSources(Trace Events);

/// The contexts of the weak reads, and of the stores that overwrote their
/// values.
std::vector<format::ContextIndex> contextsOfWeakReads(Trace Events);

} // namespace impact

#endif
