// Finds the pairs of events in a failing run whose order causes the failure.
#ifndef IMPACT_TOOLS_EXPLAIN_ORDERINGS_H
#define IMPACT_TOOLS_EXPLAIN_ORDERINGS_H

#include "constraints/Constraint.h"
#include "explain/TrialRunner.h"

namespace impact {

/// One thread's event came before another thread's. Before, After and Previous
/// are positions in the trace.
struct Ordering {
  uint32_t Before = NoPosition;
  /// NoPosition if the run ended with the late thread still standing before it.
  uint32_t After = NoPosition;
  /// The thread that was overtaken, whose event is After.
  format::ThreadIndex Late = 0;
  /// What the late thread had done just before it was overtaken, if anything.
  uint32_t Previous = NoPosition;
  /// A run with these two the other way round was seen to pass.
  bool PassesReversed = false;
};

/// For each hold of a shrunk run, the ordering that it caused.
std::vector<Ordering> orderingsOfHolds(TrialRunner &Trials,
                                       const Trial &Shrunk);

/// The race nearest to the failure for which a run with the two events swapped
/// passes. The run need not be shrunk.
std::optional<Ordering> findDecisiveRace(TrialRunner &Trials,
                                         const Trial &Failed);

} // namespace impact

#endif
