// Chooses the operations of optimised code that need a hook or a frame.
#ifndef IMPACT_PASS_HOOKS_SELECTION_H
#define IMPACT_PASS_HOOKS_SELECTION_H

#include "hooks/HookPlan.h"
#include "hooks/PlacementTable.h"

namespace impact::pass {

/// One plan for each function that the module emits. With `HooksEverything`,
/// only constants and ignored code are left out.
std::vector<HookPlan> selectHooks(Module &M, const Catalog &Sites,
                                  PlacementTable &Placements,
                                  bool HooksEverything, HookStatistics &Stats);

} // namespace impact::pass

#endif
