// Finds the fewest memory orders to make stronger so that a failure goes away.
//
// The runtime applies the edits, so nothing is rebuilt. They must stop the
// failing run and its mirror images. A short search follows; a failure that it
// finds must be stopped too, and the edits are chosen again.
#ifndef IMPACT_TOOLS_EXPLAIN_REPAIR_H
#define IMPACT_TOOLS_EXPLAIN_REPAIR_H

#include "explain/TrialRunner.h"

namespace impact {

/// The edits and the evidence for them, in words; or "" if stronger orders do
/// not remove the failure, or the budget ends first. They must hold under
/// `Model`, which may allow more than the failed run has needed.
std::string suggestRepair(TrialRunner &Trials, const Trial &Failed,
                          MemoryModel Model);

} // namespace impact

#endif
