// Where optimised code has each site: once for each chain of inlined calls.
#ifndef IMPACT_PASS_HOOKS_PLACEMENTS_H
#define IMPACT_PASS_HOOKS_PLACEMENTS_H

#include "hooks/HookPlan.h"
#include "sites/Catalog.h"

namespace impact::pass {

class Placements {
public:
  struct Entry {
    SiteIndex Site;
    PlacementIndex Caller;
  };

  explicit Placements(Catalog &Sites) : Sites(Sites) {}

  /// Derives a site if the instruction has no tag.
  PlacementIndex place(Instruction &I);

  SiteIndex siteOf(PlacementIndex Place) const { return Entries[Place].Site; }
  ArrayRef<Entry> entries() const { return Entries; }

private:
  PlacementIndex intern(SiteIndex Site, PlacementIndex Caller);
  PlacementIndex placeCall(const DILocation *InlinedAt);

  Catalog &Sites;
  std::vector<Entry> Entries;
  DenseMap<std::pair<SiteIndex, PlacementIndex>, PlacementIndex> Interned;
  DenseMap<const DILocation *, PlacementIndex> Calls;
};

} // namespace impact::pass

#endif
