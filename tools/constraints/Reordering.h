// Decides whether a stricter memory model allows what a trace has done.
//
// A stale read is often possible there too, only in another order of the run.
// Under sc, the load must come before the store that it missed. Under x86, the
// load may stay late, if all that makes its thread see newer stores comes
// before that store.
#ifndef IMPACT_TOOLS_CONSTRAINTS_REORDERING_H
#define IMPACT_TOOLS_CONSTRAINTS_REORDERING_H

#include "constraints/Constraint.h"

#include <optional>

namespace impact {

/// The events in an order in which every read has the same source under
/// `Model`, which is sc or x86, each with its age in that order. Nothing if
/// there is no such order.
std::optional<std::vector<format::Event>> reorderFor(format::MemoryModel Model,
                                                     Trace Events);

} // namespace impact

#endif
