// Which chains of two builds are one place, where their frames differ: in code
// that was extracted, inlined, wrapped, copied or spelled another way.
#ifndef IMPACT_TOOLS_MATCH_CHAINPAIRS_H
#define IMPACT_TOOLS_MATCH_CHAINPAIRS_H

#include "match/Chain.h"
#include "match/DisjointSets.h"

namespace impact {

/// Pairs of contexts in the new build: a thread did something to an object at
/// the first, and next did the same to it at the second.
using Successions =
    absl::flat_hash_set<std::pair<format::ContextKey, format::ContextKey>>;

void addSuccessions(const Run &Done, Successions &Known);

/// `Chains` holds the old build's, then the new one's. The result is over their
/// indices. In doubt it joins: that may hide a change, but never invents one.
DisjointSets pairChains(const SiteMatch &Match,
                        const std::vector<Chain> &Chains,
                        const Successions &Follows);

} // namespace impact

#endif
