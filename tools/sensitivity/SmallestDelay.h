// Narrows what delays brought about down to one block and the least time.
#ifndef IMPACT_TOOLS_SENSITIVITY_SMALLESTDELAY_H
#define IMPACT_TOOLS_SENSITIVITY_SMALLESTDELAY_H

#include "compare/Verdict.h"

namespace impact {

/// `Shows` says whether a run has what `Witness` had. It gives the best that it
/// has found when secondsNow() passes `Deadline`.
Cause findSmallestDelay(Subject &Delayed, const Plan &Witness,
                        const std::function<bool(const Run &)> &Shows,
                        double Deadline);

} // namespace impact

#endif
