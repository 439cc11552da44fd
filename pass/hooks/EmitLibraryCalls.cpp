// Calls into libraries that the runtime must hear of, or must not hear of.
#include "hooks/Emission.h"

#include "ir/Insertion.h"
#include "ir/Names.h"

#include <llvm/IR/InstIterator.h>

namespace impact::pass {
namespace {

/// Whether the back end may turn the intrinsic into a call of the C library.
bool mayBecomeCall(const MemIntrinsic &Block) {
  const Function &F = *Block.getFunction();
  const auto *Copy = dyn_cast<MemTransferInst>(&Block);
  if (Block.getCalledFunction()->getName().contains(".inline") ||
      Block.getDestAddressSpace() != 0 ||
      (Copy && Copy->getSourceAddressSpace() != 0))
    return false;
  const auto *Size = dyn_cast<ConstantInt>(Block.getLength());
  uint64_t LongestInlined = F.hasOptNone() ? 0 : F.hasOptSize() ? 64 : 128;
  return !Size || Size->getValue().ugt(LongestInlined);
}

/// Replaces the intrinsic by the runtime's own function. Its accesses have
/// hooks already, and the C library's function would check them a second time.
void callUncheckedFunction(MemIntrinsic &Block) {
  IRBuilder<> Builder(&Block);
  Value *Size =
      Builder.CreateZExtOrTrunc(Block.getLength(), Builder.getInt64Ty());
  if (auto *Fill = dyn_cast<MemSetInst>(&Block))
    callRuntime(Builder, "__impact_memset", Builder.getVoidTy(),
                {Fill->getRawDest(),
                 Builder.CreateZExt(Fill->getValue(), Builder.getInt32Ty()),
                 Size});
  else
    callRuntime(Builder, "__impact_memmove", Builder.getVoidTy(),
                {Block.getRawDest(),
                 cast<MemTransferInst>(Block).getRawSource(), Size});
  Block.eraseFromParent();
}

bool calls(const CallBase &Call, StringRef Name, unsigned Arguments) {
  const Function *Callee = directCallee(Call);
  return Callee && Callee->getName() == Name && Call.arg_size() == Arguments &&
         Call.getArgOperand(0)->getType()->isPointerTy();
}

/// The back end expands a comparison of a few bytes.
bool isLongComparison(const CallBase &Call) {
  StringRef Name = blockOperation(Call);
  if ((Name != "memcmp" && Name != "bcmp") || Call.isNoBuiltin())
    return false;
  const auto *Size = dyn_cast<ConstantInt>(Call.getArgOperand(2));
  return !Size || Size->getValue().ugt(64);
}

/// Adds a hook if the call makes or switches a fiber's stack, or asks libstdc++
/// to make a future ready when the thread ends.
void announceCall(CallBase &Call) {
  IRBuilder<> Builder(&Call);
  Type *Void = Builder.getVoidTy();
  // Boost.Context has had these forms since Boost 1.61.
  if (calls(Call, "make_fcontext", 3)) {
    callRuntime(Builder, "__impact_new_stack", Void,
                {Call.getArgOperand(0), Call.getArgOperand(1)});
  } else if (calls(Call, "jump_fcontext", 2) ||
             calls(Call, "ontop_fcontext", 3)) {
    callRuntime(Builder, "__impact_switch_stack", Void,
                {Call.getArgOperand(0)});
  } else if (calls(Call,
                   "_ZNSt13__future_base13_State_baseV211_Make_ready6_M_setEv",
                   1)) {
    callRuntime(Builder, "__impact_ready_at_exit", Void,
                {Call.getArgOperand(0)});
  } else if (!Call.isMustTailCall() &&
             (Call.hasFnAttr(Attribute::ReturnsTwice) ||
              calls(Call, "swapcontext", 2))) {
    insertAfter(Builder, Call);
    callRuntime(Builder, "__impact_resume_stack", Void, {});
  }
}

} // namespace

void emitLibraryCalls(Function &F) {
  SmallVector<CallBase *, 16> Calls;
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallBase>(&I))
      Calls.push_back(Call);
  for (CallBase *Call : Calls) {
    auto *Block = dyn_cast<MemIntrinsic>(Call);
    if (!Block && isLongComparison(*Call))
      Call->setCalledFunction(F.getParent()->getOrInsertFunction(
          "__impact_memcmp", Call->getFunctionType()));
    else if (!Block)
      announceCall(*Call);
    else if (mayBecomeCall(*Block))
      callUncheckedFunction(*Block);
  }
}

} // namespace impact::pass
