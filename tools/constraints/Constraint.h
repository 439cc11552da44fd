// The ordering of two events, and the traces that it refers to.
#ifndef IMPACT_TOOLS_CONSTRAINTS_CONSTRAINT_H
#define IMPACT_TOOLS_CONSTRAINTS_CONSTRAINT_H

#include "policy/search/RunView.h"

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace impact {

using Trace = std::span<const format::Event>;

using search::acquiresLock;
using search::countThreads;
using search::failed;
using search::NoPosition;
using search::releasesLock;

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

  /// The constraints that end at Position. Call this for every position, in
  /// order.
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

/// For each acquisition of a lock the position of its release, and the other
/// way round. NoPosition for all else, and for a lock that stays held.
std::vector<uint32_t> pairLockEvents(Trace Events);

} // namespace impact

#endif
