#include "engine/serial/Skimmer.h"

namespace impact::rt {

void Skimmer::start(bool On, Span<const uint64_t> RacySites) {
  if (!(IsOn = On))
    return;
  if (!Groups)
    Groups = allocateZeroed<GroupState>(AccessFilter::Groups);
  for (uint64_t Site : RacySites)
    Groups[format::groupOfSite(Site)].HasRacySite = true;
}

IMPACT_NOINLINE int32_t Skimmer::noteExamined(const format::Placement *Place,
                                              ContextIndex Where) {
  // The gaps between samples double up to this. The accesses of a gap are
  // counted as it begins, so a loop that ends early counts at most twice.
  constexpr uint32_t LongestGap = 1021;
  size_t Group = groupOf(*Place);
  GroupState &Own = Groups[Group];
  Own.Where = Where;
  Own.Visits = replace(Own.Round, Round) == Round ? Own.Visits + 1 : 1;
  if (Own.Visits < VisitsExamined || Own.HasRacySite)
    return 0;
  uint32_t Gap = min(Own.Visits, LongestGap);
  Own.Visits = 2 * Gap;
  __impact_filter.Credits[Group] = Gap;
  __impact_filter.HasCredits = true;
  return static_cast<int32_t>(Gap);
}

void Skimmer::examineAfresh() {
  ++Round;
  if (replace(__impact_filter.HasCredits, false))
    for (int64_t &Credit : __impact_filter.Credits)
      Credit = 0;
}

ContextIndex Skimmer::latestAccess(ContextIndex Examined) const {
  size_t Group = __impact_filter.LatestGroup;
  return IsOn && __impact_filter.HasCredits &&
                 __impact_filter.Credits[Group] >= 0
             ? Groups[Group].Where
             : Examined;
}

} // namespace impact::rt
