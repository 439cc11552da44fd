// The ordering of two events, and the traces that it refers to.
#ifndef IMPACT_TOOLS_CONSTRAINTS_CONSTRAINT_H
#define IMPACT_TOOLS_CONSTRAINTS_CONSTRAINT_H

#include "impact/format/Event.h"

#include <compare>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace impact {

using Trace = std::span<const format::Event>;

inline constexpr uint32_t NoPosition = std::numeric_limits<uint32_t>::max();

/// Two positions in a trace: the event at Before must precede that at After.
struct Constraint {
  uint32_t Before;
  uint32_t After;

  bool operator==(const Constraint &) const = default;
  /// By After, then the latest Before first: the order in which a walk along
  /// the trace needs them. Every list of constraints is sorted so.
  bool operator<(const Constraint &Other) const {
    return After != Other.After ? After < Other.After : Before > Other.Before;
  }
};

using Constraints = std::vector<Constraint>;

/// Sorts and removes repeats.
void normalise(Constraints &List);

/// Hands out a sorted list piece by piece, to a walk along the trace.
class ConstraintCursor {
public:
  explicit ConstraintCursor(const Constraints &List) : Rest(List) {}

  /// Those that end at Position. No position may be left out.
  std::span<const Constraint> endingAt(uint32_t Position) {
    size_t Count = 0;
    while (Count < Rest.size() && Rest[Count].After == Position)
      ++Count;
    auto Taken = Rest.first(Count);
    Rest = Rest.subspan(Count);
    return Taken;
  }

private:
  std::span<const Constraint> Rest;
};

inline bool failed(const format::Event &Done) {
  return (Done.Flags & format::Event::Failed) != 0;
}

inline bool acquiresLock(const format::Event &Done) {
  return format::isLockAcquisition(Done.What) && !failed(Done);
}

inline bool releasesLock(const format::Event &Done) {
  return Done.What == format::Action::Unlock ||
         Done.What == format::Action::UnlockShared;
}

/// One more than the highest thread index.
size_t countThreads(Trace Events);

/// For each acquisition of a lock the position of its release, and the other
/// way round. NoPosition for all else, and for a lock that stays held.
std::vector<uint32_t> pairLockEvents(Trace Events);

} // namespace impact

#endif
