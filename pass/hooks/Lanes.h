// Vector accesses that touch only some of their lanes. Hooking the others
// would report races that the program does not have.
#ifndef IMPACT_PASS_HOOKS_LANES_H
#define IMPACT_PASS_HOOKS_LANES_H

#include "ir/Accesses.h"

namespace impact::pass {

/// Returns one access for each lane that is selected or used, and inserts the
/// code that computes their addresses before `I`. Returns none if `I` is not a
/// vector access or touches all of its lanes.
SmallVector<Access, 2> splitIntoLanes(Instruction &I);

} // namespace impact::pass

#endif
