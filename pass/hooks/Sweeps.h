#ifndef IMPACT_PASS_HOOKS_SWEEPS_H
#define IMPACT_PASS_HOOKS_SWEEPS_H

#include "hooks/HookPlan.h"

#include <llvm/IR/PassManager.h>

namespace impact::pass {

/// Finds the accesses that sweep an array, or stay at one address, in loops
/// that cannot synchronise and whose trip count is known on entry. Moves their
/// hooks into sweeps, and returns how many.
unsigned gatherSweeps(HookPlan &Plan, FunctionAnalysisManager &Analyses);

} // namespace impact::pass

#endif
