// Turns plans into code. impact/format/Hooks.h has the contract.
#ifndef IMPACT_PASS_HOOKS_EMISSION_H
#define IMPACT_PASS_HOOKS_EMISSION_H

#include "hooks/HookPlan.h"
#include "hooks/Table.h"

namespace impact::pass {

// Call these in this order.

void emitAccesses(const HookPlan &Plan, const EmbeddedTable &Table);
void emitAtomics(const HookPlan &Plan, const EmbeddedTable &Table);

/// A call that may lead into code without hooks, and the address of its entry
/// in format::CallStack::Callees.
struct OutgoingCall {
  CallBase *Call;
  Value *Expected;
};
/// Pushes a frame around each planned call. This comes after the hooks above,
/// so that a call's own hooks run before its frame is pushed.
std::vector<OutgoingCall> emitFrames(const HookPlan &Plan,
                                     const EmbeddedTable &Table);
/// The hooks that tell when code without hooks has run.
void emitBoundaries(const HookPlan &Plan, ArrayRef<OutgoingCall> Calls);
void emitLoops(const HookPlan &Plan);

/// This comes last because it erases instructions that the plan points to.
void emitLibraryCalls(Function &F);

} // namespace impact::pass

#endif
