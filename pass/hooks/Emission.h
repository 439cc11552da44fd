// Turns plans into code. impact/format/Hooks.h has the contract.
#ifndef IMPACT_PASS_HOOKS_EMISSION_H
#define IMPACT_PASS_HOOKS_EMISSION_H

#include "hooks/HookPlan.h"
#include "hooks/Table.h"

namespace impact::pass {

/// Must come after emitHooks, whose calls belong outside the frames.
void emitFrames(const HookPlan &Plan, const EmbeddedTable &Table);

void emitHooks(const HookPlan &Plan, const EmbeddedTable &Table);
/// Call it last, since it replaces instructions.
void emitLibraryCalls(Function &F);

} // namespace impact::pass

#endif
