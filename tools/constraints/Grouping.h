// Groups a trace's events into the steps that a programmer thinks in.
#ifndef IMPACT_TOOLS_CONSTRAINTS_GROUPING_H
#define IMPACT_TOOLS_CONSTRAINTS_GROUPING_H

#include "constraints/Constraint.h"

#include <string_view>

namespace impact {

/// Consecutive events of one thread.
struct EventGroup {
  /// The event that names the group's place and object.
  uint32_t First;
  /// The event at which the group takes effect.
  uint32_t Last;
  uint32_t Count;
  std::string_view Words;
};

/// A condition wait, a barrier, a sleep, a critical section with no event
/// inside it and a spin loop each become one group; any other event is a group
/// by itself. Sorted by First.
std::vector<EventGroup> groupEvents(Trace Events);

} // namespace impact

#endif
