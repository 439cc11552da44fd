#ifndef IMPACT_PASS_HOOKS_DOMINATED_H
#define IMPACT_PASS_HOOKS_DOMINATED_H

#include "hooks/HookPlan.h"

namespace impact::pass {

/// Drops the hook of an access if, on every path to it, the same bytes have had
/// as strong a hook since the last call, atomic operation or fence. Whatever
/// races with the later access then races with the earlier. Returns how many.
unsigned dropDominatedHooks(HookPlan &Plan);

} // namespace impact::pass

#endif
