#include "hooks/Placements.h"

#include "sites/Operations.h"

namespace impact::pass {

PlacementIndex Placements::intern(SiteIndex Site, PlacementIndex Caller) {
  auto [Known, IsNew] = Interned.try_emplace({Site, Caller}, Entries.size());
  if (IsNew)
    Entries.push_back({Site, Caller});
  return Known->second;
}

PlacementIndex Placements::placeCall(const DILocation *InlinedAt) {
  if (!InlinedAt)
    return format::NoIndex;
  if (auto Known = Calls.find(InlinedAt); Known != Calls.end())
    return Known->second;
  PlacementIndex Place = placeCall(InlinedAt->getInlinedAt());
  if (auto Site = Sites.siteAt(InlinedAt);
      Site && !Sites.site(*Site).Transparent)
    Place = intern(*Site, Place);
  return Calls[InlinedAt] = Place;
}

PlacementIndex Placements::place(Instruction &I) {
  const DILocation *Location = I.getDebugLoc();
  PlacementIndex Caller =
      placeCall(Location ? Location->getInlinedAt() : nullptr);
  std::optional<SiteIndex> Site = Sites.siteAt(Location);
  if (!Site)
    return intern(Sites.addDerivedSite(I, operationOf(I)->Kind), Caller);
  return Sites.site(*Site).Transparent ? Caller : intern(*Site, Caller);
}

} // namespace impact::pass
