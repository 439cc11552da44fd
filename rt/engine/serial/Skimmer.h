// The option `skim`, for plain accesses. No other task can change anything
// between two scheduling points, so there only the first few accesses of each
// site are examined, and then a sample. Instrumented code skips the rest
// without a call, by the credits of its format::AccessFilter.
#ifndef IMPACT_RT_ENGINE_SERIAL_SKIMMER_H
#define IMPACT_RT_ENGINE_SERIAL_SKIMMER_H

#include "engine/Events.h"
#include "platform/Span.h"

namespace impact::rt {

/// Only the thread that has the turn calls these, unless one says otherwise.
class Skimmer {
public:
  /// Of a range, only so many bytes are examined.
  static constexpr size_t BytesExamined = 4096;
  static constexpr uint32_t VisitsExamined = 32;

  void start(bool On, Span<const uint64_t> RacySites);
  IMPACT_INLINE bool isOn() const { return IsOn; }

  /// The test of the credit, for a hook that has none before it. Any thread may
  /// call it.
  IMPACT_INLINE bool skips(const format::Placement *Place) const {
    if (IMPACT_LIKELY(!IsOn))
      return false;
    size_t Group = __impact_filter.LatestGroup = groupOf(*Place);
    return --__impact_filter.Credits[Group] >= 0;
  }
  /// Returns how many further accesses it has allowed to be skipped.
  int32_t noteExamined(const format::Placement *Place, ContextIndex Where);
  /// The calling thread has come to a scheduling point.
  void examineAfresh();
  /// The context of the calling thread's latest access if that was skipped, as
  /// near as is known; otherwise `Examined`. Any thread may call it.
  ContextIndex latestAccess(ContextIndex Examined) const;

private:
  struct GroupState {
    /// The accesses since `Round` began, the skipped ones too.
    uint32_t Visits, Round;
    /// Of the last one that was examined.
    ContextIndex Where;
    /// It has a site that must always be a scheduling point.
    bool HasRacySite;
  };

  IMPACT_INLINE static size_t groupOf(const format::Placement &Place) {
    return format::groupOfSite(format::tableOf(Place).sites()[Place.Site].Id);
  }

  bool IsOn = false;
  GroupState *Groups = nullptr;
  /// Counts the calls of examineAfresh().
  uint32_t Round = 0;
};

} // namespace impact::rt

#endif
