// Which events of different threads do not commute.
#ifndef IMPACT_TOOLS_CONSTRAINTS_DEPENDENCIES_H
#define IMPACT_TOOLS_CONSTRAINTS_DEPENDENCIES_H

#include "constraints/Constraint.h"

namespace impact {

/// What an event does to the object that it names.
enum class Effect { None, Visit, Modify };

Effect effectOf(const format::Event &Done);

/// Whether the order of two events matters, if two threads do them.
bool conflict(const format::Event &First, const format::Event &Second);

/// Treats each object as a list of versions: a visit depends on the owner of
/// its version, and a modification also on that version's visitors. All other
/// conflicts follow from these by transitivity.
Constraints findDependencies(Trace Events);

} // namespace impact

#endif
