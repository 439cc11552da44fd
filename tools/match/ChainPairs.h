// Pairs the chains of two builds that stand for the same code, even where their
// frames differ because the code was extracted, inlined, wrapped, copied or
// rewritten. A chain is paired with the one that has the most in common with
// it, and among equals in source order.
#ifndef IMPACT_TOOLS_MATCH_CHAINPAIRS_H
#define IMPACT_TOOLS_MATCH_CHAINPAIRS_H

#include "match/Traces.h"

#include <llvm/ADT/IntEqClasses.h>

namespace impact {

/// `Chains` holds the old build's chains, then the new build's. Returns classes
/// of their indices, one class for each place. In doubt, chains are joined:
/// that may hide a change, but never invents one.
llvm::IntEqClasses pairChains(const SiteMatch &Match,
                              const std::vector<Chain> &Chains,
                              const Traces &NewTraces);

} // namespace impact

#endif
