// Which sites of two builds are the same, from their site tables alone.
#ifndef IMPACT_TOOLS_MATCH_SITEMATCH_H
#define IMPACT_TOOLS_MATCH_SITEMATCH_H

#include "match/Outline.h"
#include "match/Version.h"

namespace impact {

enum class SiteChange { Kept, Moved, Added, Removed };

struct MatchedSite {
  /// Null on the side that lacks it.
  PerVersion<const Site *> In{};
  SiteChange Change = SiteChange::Kept;
  /// Both builds have it, in the same function.
  bool SameFunction = false;
  /// It names other variables than it did.
  bool Renamed = false;
  /// It lies in other loops or branches than it did.
  bool Renested = false;

  bool isEdit() const {
    return Change != SiteChange::Kept || Renamed || Renested;
  }
};

/// Covers the sites of the user's source. The programs must outlive it.
class SiteMatch {
public:
  SiteMatch(const Program &OldCode, const Program &NewCode);

  /// The new build's in source order, then the removed ones.
  const std::deque<MatchedSite> &sites() const { return Sites; }
  /// Null for a site in a system header, or one that the optimiser made.
  const MatchedSite *find(Version Side, uint64_t SiteId) const;
  /// The ID in the other build, or 0 if it has none.
  uint64_t translate(Version From, uint64_t SiteId) const;
  /// Whether the optimisers kept much the same of the sites that both have.
  bool isOptimisedAlike() const { return OptimisedAlike; }
  /// The share of the smaller build's sites that the other has, names and all.
  double overlap() const;

  const Program &program(Version Side) const { return *Programs[Side]; }
  const Outline &outline(Version Side) const {
    return Side == Old ? OldOutline : NewOutline;
  }

private:
  void alignBodies(const OutlinedFunction &OldBody);
  void alignLeftovers();
  void link(const Site &OldSite, const Site &NewSite, bool SameFunction,
            bool Moved);
  void list();

  PerVersion<const Program *> Programs;
  Outline OldOutline, NewOutline;
  std::deque<MatchedSite> Sites;
  /// By the IDs of representatives.
  PerVersion<absl::flat_hash_map<uint64_t, MatchedSite>> Links;
  bool OptimisedAlike;
};

} // namespace impact

#endif
