// The orderings that a program enforces by itself.
#ifndef IMPACT_TOOLS_CONSTRAINTS_SYNCHRONISATION_H
#define IMPACT_TOOLS_CONSTRAINTS_SYNCHRONISATION_H

#include "constraints/Constraint.h"

namespace impact {

/// Happens-before, as edges to add to program order.
struct Synchronisation {
  /// Thread creation and join, wake-ups, barriers, and the rule for mutexes: if
  /// one acquisition happens before another, so does its release.
  Constraints Edges;
  /// The given dependencies that happens-before leaves open.
  Constraints Unsynchronised;
};

Synchronisation findSynchronisation(Trace Events,
                                    const Constraints &Dependencies);

} // namespace impact

#endif
