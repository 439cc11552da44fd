// A chain is a call stack as the user's source has it: without frames in system
// headers, and with recursion collapsed. All events within one call into a
// system header, such as std::mutex::lock, have the same chain.
//
// A frame is "kept" if both builds have its site, in the same function.
#ifndef IMPACT_TOOLS_MATCH_CHAIN_H
#define IMPACT_TOOLS_MATCH_CHAIN_H

#include "match/SiteMatch.h"

namespace impact {

struct ChainFrame {
  const Site *At;
  /// Null for a site that the optimiser made.
  const MatchedSite *Match;
  /// A hash that is equal in both builds if the frame is kept.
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
  /// A hash that is equal in both builds if all frames are kept.
  uint64_t Name = 0;

  /// How many of the outer frames are kept.
  size_t keptDepth() const;
  /// Hashes the kept frames among the outermost `Depth`.
  uint64_t keptFrames(size_t Depth = SIZE_MAX) const;
  /// The innermost frame that is not kept, or null.
  const ChainFrame *lastChange() const;
  /// The number of loops around the event, summed over all frames.
  size_t loopDepth() const;
};

/// Returns the chains of all events that a build's runs have shown. They are in
/// source order, as if every call were inlined.
std::vector<Chain> chainsOf(const SiteMatch &Match, Version Side);

} // namespace impact

#endif
