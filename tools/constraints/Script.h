// Turns a trace into a script that another run can follow.
#ifndef IMPACT_TOOLS_CONSTRAINTS_SCRIPT_H
#define IMPACT_TOOLS_CONSTRAINTS_SCRIPT_H

#include "model/Run.h"

#include <cstdint>
#include <limits>
#include <vector>

namespace impact {

/// Two positions in a trace: the event at Before must precede that at After.
struct Constraint {
  uint32_t Before;
  uint32_t After;

  auto operator<=>(const Constraint &) const = default;
};

/// The events at these ascending positions, bound by these constraints alone.
/// A constraint on an event that is left out is dropped.
Script makeScript(const Run &Trace, const std::vector<uint32_t> &Positions,
                  std::vector<Constraint> Constraints);

/// The first Length events, in exactly their order. To follow it in another
/// build, translate each step's Where.
Script totalOrderScript(const Run &Trace,
                        size_t Length = std::numeric_limits<size_t>::max());

/// All events, with only the pruned constraints: threads may run in parallel.
Script parallelScript(const Run &Trace);

} // namespace impact

#endif
