// The fewest orderings that fix a run's behaviour. After Murillo et al.,
// "Automatic Detection of Concurrency Bugs through Event Ordering Constraints".
#ifndef IMPACT_TOOLS_CONSTRAINTS_ANALYSIS_H
#define IMPACT_TOOLS_CONSTRAINTS_ANALYSIS_H

#include "constraints/Constraint.h"

namespace impact {

struct Analysis {
  size_t Dependencies = 0;
  /// How many of the dependencies happens-before leaves open.
  size_t Unsynchronised = 0;
  /// Happens-before, as edges to add to program order.
  Constraints Synchronising;
  /// The unsynchronised dependencies that no chain of others implies. Each
  /// could have gone the other way.
  Constraints Races;
};

Analysis analyse(Trace Events);

/// What a replay must enforce. That is the races, but where the trace allows
/// it, one stricter constraint replaces several between the same two threads.
Constraints controlConstraints(Trace Events, const Analysis &Found);

/// The races with one of them reversed, and the repair constraints that keep
/// its neighbours in order. A race for a lock reverses the two whole sections.
Constraints swapRace(Trace Events, const Analysis &Found, Constraint Chosen);

/// The events that really compete in a race: for a lock, the two acquisitions.
/// Partner is from pairLockEvents.
Constraint competingEvents(Trace Events, const std::vector<uint32_t> &Partner,
                           Constraint Race);

} // namespace impact

#endif
