#ifndef IMPACT_PASS_HOOKS_DOMINATED_H
#define IMPACT_PASS_HOOKS_DOMINATED_H

#include "hooks/HookPlan.h"

namespace impact::pass {

/// Drops the hook of an access if, on every path to it, the same bytes have
/// been hooked since the last call, atomic operation or fence. A write covers
/// later reads and writes; a read covers only reads. Whatever races with the
/// later access also races with the earlier. Returns the number of hooks
/// dropped.
unsigned dropDominatedHooks(HookPlan &Plan);

/// Sets AccessHook::PrecedesWrite.
void markReadsBeforeWrites(HookPlan &Plan);

} // namespace impact::pass

#endif
