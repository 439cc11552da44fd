#include "hooks/PlacementTable.h"

#include "sites/Operations.h"

namespace impact::pass {

PlacementIndex PlacementTable::intern(SiteIndex Site, PlacementIndex Caller) {
  auto [Known, IsNew] = Interned.try_emplace({Site, Caller}, Entries.size());
  if (IsNew)
    Entries.push_back({Site, Caller});
  return Known->second;
}

PlacementIndex PlacementTable::placeCall(const DILocation *InlinedAt) {
  if (!InlinedAt)
    return format::NoIndex;
  if (auto Known = Calls.find(InlinedAt); Known != Calls.end())
    return Known->second;
  PlacementIndex Placement = placeCall(InlinedAt->getInlinedAt());
  if (auto Site = Sites.siteAt(InlinedAt); Site && !Sites.site(*Site).Frameless)
    Placement = intern(*Site, Placement);
  return Calls[InlinedAt] = Placement;
}

PlacementIndex PlacementTable::place(Instruction &I) {
  const DILocation *Location = I.getDebugLoc();
  PlacementIndex Caller =
      placeCall(Location ? Location->getInlinedAt() : nullptr);
  std::optional<SiteIndex> Site = Sites.siteAt(Location);
  if (!Site)
    return intern(Sites.addDerivedSite(I, operationOf(I)->Kind), Caller);
  return Sites.site(*Site).Frameless ? Caller : intern(*Site, Caller);
}

} // namespace impact::pass
