// The option `skim`. No other task can change anything between two scheduling
// points, so there only the first few accesses of each site are examined.
#ifndef IMPACT_RT_ENGINE_SERIAL_SKIMMER_H
#define IMPACT_RT_ENGINE_SERIAL_SKIMMER_H

#include "impact/format/SiteTable.h"
#include "model/Task.h"

namespace impact::rt {

class Skimmer {
public:
  /// Of a range, only so many bytes are examined.
  static constexpr size_t BytesExamined = 4096;
  static constexpr uint32_t VisitsExamined = 32;

  void start() {
    if (!Sites)
      Sites = allocateZeroed<SiteVisits>(SiteCount);
  }
  IMPACT_INLINE bool isOn() const { return Sites; }

  /// Counts a visit at this step of the run. Returns true if the access is
  /// skipped.
  IMPACT_INLINE bool skips(Task &Self, const format::Placement *Place,
                           uint64_t Step) {
    SiteVisits &Seen = visitsOf(Place);
    auto Name = static_cast<uint32_t>(addressOf(Place));
    auto Now = static_cast<uint32_t>(Step);
    if (IMPACT_UNLIKELY(Seen.Place != Name || Seen.Step != Now))
      Seen = {Name, Now, 0, 0};
    if (Seen.Count < VisitsExamined)
      return ++Seen.Count, false;
    Self.Latest = Seen.Where;
    return true;
  }

  IMPACT_INLINE void noteExamined(const format::Placement *Place,
                                  ContextIndex Where) {
    if (Sites)
      visitsOf(Place).Where = Where;
  }

private:
  struct SiteVisits {
    /// The low half of the address of the site's placement.
    uint32_t Place;
    uint32_t Step, Count;
    /// Of the last visit that was examined, in case a later one crashes.
    ContextIndex Where;
  };
  static constexpr size_t SiteCount = 256;

  IMPACT_INLINE SiteVisits &visitsOf(const format::Placement *Place) const {
    return Sites[addressOf(Place) / alignof(format::Placement) % SiteCount];
  }

  SiteVisits *Sites = nullptr;
};

} // namespace impact::rt

#endif
