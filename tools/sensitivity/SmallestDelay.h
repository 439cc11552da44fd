// Given a run with delays that showed something, finds one block and the
// shortest delay in it that show the same.
#ifndef IMPACT_TOOLS_SENSITIVITY_SMALLESTDELAY_H
#define IMPACT_TOOLS_SENSITIVITY_SMALLESTDELAY_H

#include "compare/ComparisonReport.h"

namespace impact {

/// `Shows` says whether a run shows what the run of `Witness` did. When
/// secondsNow() passes `Deadline`, the best result so far is returned.
Attribution findSmallestDelay(ComparedProgram &Delayed, const Plan &Witness,
                              const std::function<bool(const Run &)> &Shows,
                              double Deadline);

} // namespace impact

#endif
