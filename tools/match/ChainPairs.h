// Which chains of two builds are one place, where their frames differ: in code
// that was extracted, inlined, wrapped, copied or spelled another way.
#ifndef IMPACT_TOOLS_MATCH_CHAINPAIRS_H
#define IMPACT_TOOLS_MATCH_CHAINPAIRS_H

#include "match/Traces.h"

namespace impact {

/// `Chains` holds the old build's, then the new one's. The result is over their
/// indices. In doubt it joins: that may hide a change, but never invents one.
llvm::IntEqClasses pairChains(const SiteMatch &Match,
                              const std::vector<Chain> &Chains,
                              const Traces &NewTraces);

} // namespace impact

#endif
