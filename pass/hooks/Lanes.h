// Vector accesses that touch only some of their lanes. Hooking the others
// would report races that the program does not have.
#ifndef IMPACT_PASS_HOOKS_LANES_H
#define IMPACT_PASS_HOOKS_LANES_H

#include "ir/Accesses.h"

namespace impact::pass {

/// One access for each lane that counts, with the instructions that compute
/// them inserted before `I`. Empty if `I` touches all of its lanes, or has
/// none.
SmallVector<Access, 2> splitIntoLanes(Instruction &I);

} // namespace impact::pass

#endif
