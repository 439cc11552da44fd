// Serial mode: the plain accesses between scheduling points. Only the thread
// that has the turn comes here.
#ifndef IMPACT_RT_ENGINE_STRETCH_H
#define IMPACT_RT_ENGINE_STRETCH_H

#include "model/Thread.h"

namespace impact::rt {

/// A thread yields after this many accesses, in case it waits for a plain
/// variable.
inline constexpr uint32_t AccessesPerTurn = 50000;

/// Until the next such yield.
extern uint32_t AccessesLeft;
/// One bit for each address accessed meanwhile, by hash.
extern uint64_t FootprintBits;

IMPACT_INLINE void leaveFootprint(uintptr_t Address) {
  FootprintBits |= uint64_t{1} << (Address * 0x9e3779b97f4a7c15 >> 58);
}

/// Tells the scheduler what the accesses amounted to, and starts a new count.
void endStretch();

/// With the option `skim`: how often a site has run since the latest scheduling
/// point, before which no other thread can have changed anything.
struct SiteHeat {
  /// The low half of its placement's address.
  uint32_t Place;
  uint32_t AsOf, Visits;
  /// Of the last visit that was examined, in case a later one crashes.
  ContextIndex Where;
};
/// Null without the option.
extern SiteHeat *SiteHeats;
inline constexpr size_t SiteHeatCount = 256;
/// Of a range, only so many bytes are then examined.
inline constexpr size_t SkimmedBytes = 4096;

void startSkimming();

IMPACT_INLINE SiteHeat &heatOf(const format::Placement *Place) {
  return SiteHeats[addressOf(Place) / alignof(format::Placement) %
                   SiteHeatCount];
}

/// Counts a visit. Returns true if that is all there is to do for the access.
IMPACT_INLINE bool skims(Thread &Self, const format::Placement *Place) {
  constexpr uint32_t VisitsExamined = 32;
  if (!SiteHeats || AccessesLeft == 1)
    return false;
  SiteHeat &Heat = heatOf(Place);
  auto Name = static_cast<uint32_t>(addressOf(Place));
  auto Now = static_cast<uint32_t>(Evidence->Run.Steps);
  if (IMPACT_UNLIKELY(Heat.Place != Name || Heat.AsOf != Now))
    Heat = {Name, Now, 0, 0};
  if (Heat.Visits < VisitsExamined)
    return ++Heat.Visits, false;
  Self.Latest = Heat.Where;
  return --AccessesLeft, true;
}

IMPACT_INLINE void noteExamined(const format::Placement *Place,
                                ContextIndex Where) {
  if (SiteHeats)
    heatOf(Place).Where = Where;
}

} // namespace impact::rt

#endif
