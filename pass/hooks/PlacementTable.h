// Numbers the placements of a module. A placement is a site together with the
// chain of inlined calls that leads to it, so a site that is inlined twice has
// two.
#ifndef IMPACT_PASS_HOOKS_PLACEMENTTABLE_H
#define IMPACT_PASS_HOOKS_PLACEMENTTABLE_H

#include "hooks/HookPlan.h"
#include "sites/Catalog.h"

namespace impact::pass {

class PlacementTable {
public:
  struct Entry {
    SiteIndex Site;
    PlacementIndex Caller;
  };

  explicit PlacementTable(Catalog &Sites) : Sites(Sites) {}

  /// Returns the instruction's placement. An instruction without a tag gets a
  /// derived site.
  PlacementIndex place(Instruction &I);

  SiteIndex siteOf(PlacementIndex Placement) const {
    return Entries[Placement].Site;
  }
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
