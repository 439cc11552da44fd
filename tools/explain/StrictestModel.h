// Finds out which machines can show a failure that was found with weak reads.
#ifndef IMPACT_TOOLS_EXPLAIN_STRICTESTMODEL_H
#define IMPACT_TOOLS_EXPLAIN_STRICTESTMODEL_H

#include "explain/TrialRunner.h"

namespace impact {

/// The memory model that the run has needed. In native mode that is the
/// processor's.
MemoryModel modelOf(const Plan &Cause, const Run &Done);

/// Replaces the run with one that has the same failure under the strictest
/// model for which one is found. It tries the run's own events in another
/// order, and with `Searches` a short search too.
void tightenModel(TrialRunner &Trials, bool Searches, Trial &Failed);

} // namespace impact

#endif
