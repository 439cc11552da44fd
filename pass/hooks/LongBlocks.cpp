#include "hooks/LongBlocks.h"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace impact::pass {

void splitLongBlocks(Function &F) {
  constexpr size_t LongestBlock = 1000;
  SmallVector<Instruction *> Cuts;
  for (BasicBlock &Block : F) {
    size_t Length = 0;
    for (Instruction &I : Block.instructionsWithoutDebug()) {
      // A stack slot must stay in the entry block to be part of the frame.
      if (isa<AllocaInst>(I) && Block.isEntryBlock())
        Cuts.clear();
      // Cuts go only before calls, where it is always legal to split a block.
      if (++Length > LongestBlock && isa<CallInst>(I)) {
        Cuts.push_back(&I);
        Length = 0;
      }
    }
  }
  // From the back, so that each instruction moves once. The code generator
  // would join the pieces again across a branch, but not across an `asm goto`.
  auto *Signature = FunctionType::get(Type::getVoidTy(F.getContext()), false);
  for (Instruction *Cut : reverse(Cuts)) {
    BasicBlock *Head = Cut->getParent(), *Tail = Head->splitBasicBlock(Cut);
    ReplaceInstWithInst(
        Head->getTerminator(),
        CallBrInst::Create(Signature, InlineAsm::get(Signature, "", "", true),
                           Tail, {}, {}, ""));
  }
}

} // namespace impact::pass
