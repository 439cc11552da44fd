// A context as the user's source has it: the chain of calls outside system
// headers, without recursion. All that happens within one call into a system
// header has the same chain.
#ifndef IMPACT_TOOLS_MATCH_CHAIN_H
#define IMPACT_TOOLS_MATCH_CHAIN_H

#include "match/SiteMatch.h"

namespace impact {

struct ChainFrame {
  const Site *At;
  /// Null for a site that the optimiser made.
  const MatchedSite *Match;
  /// Equal in both builds if the frame is kept.
  uint64_t Name;

  bool isKept() const { return Match && Match->SameFunction; }
};

/// The contexts of one build that have one chain and one action.
struct Chain {
  Version Side{};
  format::Action What{};
  /// Outermost first.
  std::vector<ChainFrame> Frames;
  /// Sorted.
  std::vector<format::ContextKey> Contexts;
  /// The global variable that it touches, if any.
  std::string_view ObjectName;
  /// Equal in both builds if all frames are kept.
  uint64_t Name = 0;

  /// How many of the outer frames are kept.
  size_t keptDepth() const;
  /// The innermost frame that is not kept, or null.
  const ChainFrame *lastChange() const;
  /// The loops around it, over all frames.
  size_t loopDepth() const;
};

/// Of all events that a build's runs have shown, in the order of its source
/// with every call written out.
std::vector<Chain> chainsOf(const SiteMatch &Match, Version Side);

} // namespace impact

#endif
