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
  /// The site names different variables in the two builds.
  bool Renamed = false;
  /// The site lies in different loops or branches in the two builds.
  bool Renested = false;
  /// The site names other memory orders in the two builds, or is a weak
  /// compare-exchange in only one.
  bool HasOtherOrder = false;

  bool isEdit() const {
    return Change != SiteChange::Kept || Renamed || Renested || HasOtherOrder;
  }
};

/// Covers the sites of the user's source. The programs must outlive it.
class SiteMatch {
public:
  SiteMatch(const Program &OldCode, const Program &NewCode);

  /// The new build's sites in source order, then the removed ones.
  const std::deque<MatchedSite> &sites() const { return Sites; }
  /// Null for a site in a system header, or one that the optimiser made.
  const MatchedSite *find(Version Side, uint64_t SiteId) const;
  /// The ID in the other build, or 0 if it has none.
  uint64_t translate(Version From, uint64_t SiteId) const;
  /// Whether nearly all sites that both builds have were optimised away in both
  /// or in neither. That is usually false for different -O levels.
  bool isOptimisedAlike() const { return OptimisedAlike; }
  /// Whether the builds have the same calls and accesses in their source, and
  /// the optimiser has left them different ones.
  bool isOnlyReoptimised() const { return OnlyReoptimised; }
  /// The fraction of the smaller build's sites that the other build has too,
  /// with the same variable names.
  double overlap() const;

  const Program &program(Version Side) const { return *Programs[Side]; }
  const Outline &outline(Version Side) const {
    return Side == Old ? OldOutline : NewOutline;
  }

private:
  void alignBodies(const OutlinedFunction &OldBody);
  void alignUnpaired();
  void link(const Site &OldSite, const Site &NewSite, bool SameFunction,
            bool Moved);
  void listSites();

  PerVersion<const Program *> Programs;
  Outline OldOutline, NewOutline;
  std::deque<MatchedSite> Sites;
  /// By the ID of Outline::Entry::Representative.
  PerVersion<absl::flat_hash_map<uint64_t, MatchedSite>> Links;
  bool OptimisedAlike = false, OnlyReoptimised = false;
};

} // namespace impact

#endif
