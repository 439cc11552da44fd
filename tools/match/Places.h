// A place is a point in the program that can be recognised in both builds: a
// set of old and new chains that stand for the same code. Behaviours are
// compared by place, because an edit may change the keys of their contexts.
#ifndef IMPACT_TOOLS_MATCH_PLACES_H
#define IMPACT_TOOLS_MATCH_PLACES_H

#include "match/ChainPairs.h"

namespace impact {

/// 0 stands for the empty context, and for any that is not known.
using PlaceIndex = uint32_t;

struct Place {
  format::Action What{};
  /// Empty for a build whose runs have not reached this place.
  PerVersion<std::vector<const Chain *>> Chains;
  /// Stays the same as more contexts become known, unlike the index.
  uint64_t Name = 0;

  bool isInBoth() const { return !Chains[Old].empty() && !Chains[New].empty(); }
};

/// A snapshot of the contexts that both programs know. Make another after more
/// runs. `Match` must outlive it.
class Places {
public:
  Places(const SiteMatch &Match, PerVersion<const Traces *> Seen);
  Places(const Places &) = delete;

  PlaceIndex of(Version Side, format::ContextKey Key) const;
  const Place &operator[](PlaceIndex Index) const { return All[Index]; }
  size_t size() const { return All.size(); }
  const SiteMatch &match() const { return Match; }

  std::vector<format::ContextKey> contexts(Version Side, PlaceIndex At) const;
  /// Returns the context of the same event in the other build, whether or not a
  /// run has reached it, or 0 if that build cannot have one.
  format::ContextKey translate(Version From, format::ContextKey Key) const;

private:
  format::ContextKey rebuild(Version From, format::ContextKey Key) const;

  const SiteMatch &Match;
  std::vector<Chain> Chains;
  std::vector<Place> All;
  PerVersion<absl::flat_hash_map<format::ContextKey, PlaceIndex>> ByContext;
  mutable PerVersion<
      absl::flat_hash_map<format::ContextKey, format::ContextKey>>
      Translations;
};

} // namespace impact

#endif
