// Matches code by comparing runs of the two builds step by step. This settles
// what the source cannot, such as similar branches that changed sides, or two
// functions that became one.
#ifndef IMPACT_TOOLS_MATCH_LOCKSTEP_H
#define IMPACT_TOOLS_MATCH_LOCKSTEP_H

#include "match/Traces.h"

#include <llvm/ADT/IntEqClasses.h>

namespace impact {

/// Compares old and new runs that have the same shape. If a thread is at one
/// place in the old run and at another in the same step of the new run, joins
/// the two places. `Places` holds classes of indices into `Chains`.
void joinInLockstep(const std::vector<Chain> &Chains,
                    PerVersion<const Traces *> Seen,
                    llvm::IntEqClasses &Places);

} // namespace impact

#endif
