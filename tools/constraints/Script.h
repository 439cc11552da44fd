// Turns a trace into a script that another run can follow.
#ifndef IMPACT_TOOLS_CONSTRAINTS_SCRIPT_H
#define IMPACT_TOOLS_CONSTRAINTS_SCRIPT_H

#include "constraints/Constraint.h"
#include "model/Run.h"

#include <cstdint>
#include <limits>
#include <vector>

namespace impact {

/// The first Length events, bound by these constraints alone.
Script makeScript(const Run &Done, Constraints Order,
                  size_t Length = std::numeric_limits<size_t>::max());

/// The first Length events, in exactly their order. To follow it in another
/// build, translate each step's Where.
Script totalOrderScript(const Run &Done,
                        size_t Length = std::numeric_limits<size_t>::max());

/// All events, with only the pruned constraints: threads may run in parallel.
Script parallelScript(const Run &Done);

} // namespace impact

#endif
