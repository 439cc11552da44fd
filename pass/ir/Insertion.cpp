#include "ir/Insertion.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace impact::pass {

CallInst *callRuntime(IRBuilder<> &Builder, StringRef Name, Type *Result,
                      ArrayRef<Value *> Arguments) {
  SmallVector<Value *, 4> Passed;
  SmallVector<Type *, 4> Parameters;
  for (Value *Argument : Arguments) {
    if (Argument->getType()->isPointerTy())
      Argument =
          Builder.CreatePointerCast(Argument, pointerTo(Builder.getInt8Ty()));
    Passed.push_back(Argument);
    Parameters.push_back(Argument->getType());
  }
  FunctionCallee Callee =
      Builder.GetInsertBlock()->getModule()->getOrInsertFunction(
          Name, FunctionType::get(Result, Parameters, false));
  if (auto *Declared = dyn_cast<Function>(Callee.getCallee()))
    Declared->setDoesNotThrow();
  return Builder.CreateCall(Callee, Passed);
}

void enterIfUnlikely(IRBuilder<> &Builder, Value *Condition) {
  DebugLoc Location = Builder.getCurrentDebugLocation();
  Builder.SetInsertPoint(SplitBlockAndInsertIfThen(
      Condition, &*Builder.GetInsertPoint(), /*Unreachable=*/false,
      MDBuilder(Builder.getContext()).createBranchWeights(1, 1000)));
  Builder.SetCurrentDebugLocation(Location);
}

void enterIfWatched(IRBuilder<> &Builder, uint8_t Bit) {
  Constant *Flags = Builder.GetInsertBlock()->getModule()->getOrInsertGlobal(
      "__impact_watches", Builder.getInt8Ty());
  Value *IsWatched = Builder.CreateIsNotNull(
      Builder.CreateAnd(Builder.CreateLoad(Builder.getInt8Ty(), Flags), Bit));
  enterIfUnlikely(Builder, IsWatched);
}

BasicBlock::iterator gatherLocals(BasicBlock &Entry) {
  BasicBlock::iterator Start = Entry.begin();
  while (isa<AllocaInst>(Start))
    ++Start;
  for (Instruction &I : make_early_inc_range(make_range(Start, Entry.end())))
    if (auto *Local = dyn_cast<AllocaInst>(&I);
        Local && Local->isStaticAlloca())
      Local->moveBefore(Entry, Start);
  return Start;
}

void insertAfter(IRBuilder<> &Builder, Instruction &I) {
  if (auto *Invoke = dyn_cast<InvokeInst>(&I)) {
    BasicBlock *Next = Invoke->getNormalDest();
    if (!Next->getSinglePredecessor())
      Next = SplitEdge(Invoke->getParent(), Next);
    Builder.SetInsertPoint(Next, Next->getFirstInsertionPt());
  } else {
    Builder.SetInsertPoint(I.getNextNode());
  }
  Builder.SetCurrentDebugLocation(I.getDebugLoc());
}

} // namespace impact::pass
