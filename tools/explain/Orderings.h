// The orderings of a failing run that matter.
#ifndef IMPACT_TOOLS_EXPLAIN_ORDERINGS_H
#define IMPACT_TOOLS_EXPLAIN_ORDERINGS_H

#include "constraints/Constraint.h"
#include "explain/Trials.h"

namespace impact {

/// One thread's event came before another thread's.
struct Ordering {
  uint32_t Before = NoPosition;
  /// NoPosition if the run ended with the late thread still standing before it.
  uint32_t After = NoPosition;
  format::ThreadIndex Late = 0;
  /// What the late thread had done just before it was overtaken, if anything.
  uint32_t Previous = NoPosition;
  /// A run with these two the other way round was seen to pass.
  bool PassesReversed = false;
};

/// For a shrunk run: what each of its holds brought about.
std::vector<Ordering> orderingsOfHolds(Trials &Lab, const Trial &Shrunk);

/// For any run: the race nearest to the failure whose reversal passes.
std::optional<Ordering> findDecisiveRace(Trials &Lab, const Trial &Failed);

} // namespace impact

#endif
