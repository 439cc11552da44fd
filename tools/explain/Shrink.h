// Finds a simpler run with the same failure.
#ifndef IMPACT_TOOLS_EXPLAIN_SHRINK_H
#define IMPACT_TOOLS_EXPLAIN_SHRINK_H

#include "explain/TrialRunner.h"

namespace impact {

/// A run in which no thread is preempted, except by as few holds as could be
/// found; or nothing if the failure did not come again that way.
std::optional<Trial> shrink(TrialRunner &Trials, const Trial &Original);

/// Leaves the run with as few stale reads and spurious failures as its schedule
/// needs to fail.
void dropWeakReads(TrialRunner &Trials, Trial &Current);

/// The event that a living thread has come to and not yet done, if any.
std::optional<format::EventMatch> pendingVisit(const Run &Done,
                                               format::ThreadIndex Thread);

} // namespace impact

#endif
