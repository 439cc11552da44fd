// Finds other orders of a trace in which every read gets the same store.
//
// A stale read is often possible under a stricter model, in another order.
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

/// The orders in which a stale read of the trace is fresh, and another read is
/// stale in its place. When two threads each miss the other's store, either can
/// run first. Whether the reads' memory orders allow an image is left open.
std::vector<std::vector<format::Event>> findMirrorImages(Trace Events);

} // namespace impact

#endif
