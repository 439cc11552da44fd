// The orderings that a program enforces by itself.
#ifndef IMPACT_TOOLS_CONSTRAINTS_SYNCHRONISATION_H
#define IMPACT_TOOLS_CONSTRAINTS_SYNCHRONISATION_H

#include "constraints/Constraint.h"

namespace impact {

/// From each creation to its thread's first event, and each end to its join.
Constraints findThreadEdges(Trace Events);

/// Happens-before, as edges to add to program order.
struct Synchronisation {
  /// Thread edges, wake-ups, barriers, and the rule for mutexes: if one
  /// acquisition happens before another, so does its release.
  Constraints Edges;
  /// The given dependencies that happens-before leaves open.
  Constraints Unsynchronised;
};

Synchronisation findSynchronisation(Trace Events,
                                    const Constraints &Dependencies);

} // namespace impact

#endif
