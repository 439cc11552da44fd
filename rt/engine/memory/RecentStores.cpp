#include "engine/memory/RecentStores.h"

namespace impact::rt {

void RecentStore::markSeenBy(const Task &Who) {
  if (!isKnownTo(Who.Clock))
    Sightings.push({Who.ClockSlot, Who.Clock.get(Who.ClockSlot)});
}

bool RecentStore::isKnownTo(const VectorClock &Clock) const {
  for (auto [By, When] : Sightings)
    if (Clock.get(By) >= When)
      return true;
  return false;
}

RecentStore &RecentStores::add(uint64_t Step, uint64_t Time) {
  if (!Ring)
    Ring = static_cast<RecentStore *>(reserve(Capacity * sizeof(RecentStore)));
  Arrived += Latest - Arrived == Capacity;
  RecentStore &Added = Ring[++Latest % Capacity];
  Added.Number = Latest;
  Added.Step = Step;
  Added.Time = Time;
  Added.FirstFence = 0;
  Added.Sightings.clear();
  return Added;
}

void RecentStores::arriveIfOld(uint64_t Step, uint64_t Time) {
  for (; !empty(); ++Arrived)
    if (const RecentStore &Oldest = *find(Arrived + 1);
        Step - Oldest.Step < StepsToArrive && Time - Oldest.Time < TimeToArrive)
      return;
}

} // namespace impact::rt
