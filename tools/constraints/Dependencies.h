// Which events of different threads do not commute.
#ifndef IMPACT_TOOLS_CONSTRAINTS_DEPENDENCIES_H
#define IMPACT_TOOLS_CONSTRAINTS_DEPENDENCIES_H

#include "constraints/Constraint.h"

namespace impact {

/// Orders the events of different threads that conflict, as rt/model/Conflict.h
/// defines it. Each modification starts a new version of its bytes. A read
/// depends on the writer of the version that it sees, and a modification also
/// on that version's readers. All other conflicts follow from these by
/// transitivity.
Constraints findDependencies(Trace Events);

} // namespace impact

#endif
