#include "hooks/Emission.h"

#include "hooks/Boundaries.h"
#include "ir/Insertion.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace impact::pass {

/// Emits `if (__impact_watches_calls) Name(Arguments)`.
static void callIfWatched(IRBuilder<> &Builder, StringRef Name,
                          ArrayRef<Value *> Arguments) {
  Constant *Flag = Builder.GetInsertBlock()->getModule()->getOrInsertGlobal(
      "__impact_watches_calls", Builder.getInt8Ty());
  Value *IsWatched =
      Builder.CreateIsNotNull(Builder.CreateLoad(Builder.getInt8Ty(), Flag));
  DebugLoc Location = Builder.getCurrentDebugLocation();
  // Marked as rare, so that registers are saved on this path only.
  Builder.SetInsertPoint(SplitBlockAndInsertIfThen(
      IsWatched, &*Builder.GetInsertPoint(), /*Unreachable=*/false,
      MDBuilder(Builder.getContext()).createBranchWeights(1, 1000)));
  Builder.SetCurrentDebugLocation(Location);
  callRuntime(Builder, Name, Builder.getVoidTy(), Arguments);
}

void emitBoundaries(const HookPlan &Plan, ArrayRef<OutgoingCall> Calls) {
  if (Calls.empty() && Plan.UnknownBarriers.empty() && !Plan.IsExposed)
    return;
  Function &F = *Plan.Target;
  BasicBlock::iterator Start = gatherLocals(F.getEntryBlock());
  IRBuilder<> Builder(F.getContext());
  // A split moves the rest of its block, so the last one is made first.
  for (const OutgoingCall &Each : reverse(Calls)) {
    insertAfter(Builder, *Each.Call);
    callIfWatched(Builder, "__impact_after_call", {Each.Expected});
  }
  for (Instruction *Barrier : reverse(Plan.UnknownBarriers)) {
    insertAfter(Builder, *Barrier);
    callIfWatched(Builder, "__impact_after_assembly", {});
  }
  if (!Plan.IsExposed)
    return;
  Builder.SetInsertPoint(&F.getEntryBlock(), Start);
  // Without a line, this counts as part of the prologue, and a debugger stops
  // after it.
  Builder.SetCurrentDebugLocation({});
  callIfWatched(Builder,
                Plan.IsSilent ? "__impact_enter_silent" : "__impact_enter",
                {Builder.getInt32(hashOfName(F)), &F});
}

} // namespace impact::pass
