#include "hooks/Emission.h"

#include "hooks/Boundaries.h"
#include "ir/Insertion.h"
#include "ir/Names.h"

#include <llvm/IR/InlineAsm.h>

namespace impact::pass {
namespace {

/// What a function needs to push frames on the thread's format::CallStack.
struct FrameSlot {
  Value *DepthAddress, *Depth, *DepthInCall, *Address;
};

/// The address of the running fiber's call stack, by way of the initial-exec
/// thread-local `__impact_calls`. This is assembly, and not a variable of the
/// IR, because -femulated-tls would look any variable up in libgcc's tables,
/// where the runtime's is not.
Value *callStackAddress(IRBuilder<> &Builder) {
  auto *Signature = FunctionType::get(pointerTo(Builder.getInt64Ty()), false);
  // With side effects, two of these are never merged: the thread may have
  // changed between them, in a coroutine.
  static_assert(offsetof(format::CallStack, FiberOffset) == 8);
  CallInst *Address = Builder.CreateCall(InlineAsm::get(
      Signature,
      "movq %fs:0, $0\n\taddq __impact_calls@gottpoff(%rip), $0\n\t"
      "addq 8($0), $0",
      "=r,~{flags}", /*hasSideEffects=*/true));
  Address->setDoesNotThrow();
  return Address;
}

FrameSlot findSlot(IRBuilder<> &Builder) {
  Type *Word = Builder.getInt64Ty();
  Value *Stack = callStackAddress(Builder);
  Value *Depth = Builder.CreateLoad(Word, Stack);
  Value *HasRoom =
      Builder.CreateICmpULT(Depth, Builder.getInt64(format::MaxCallDepth));
  Value *Frames = Builder.CreateConstInBoundsGEP1_64(
      Word, Stack, offsetof(format::CallStack, Frames) / sizeof(uint64_t));
  Value *Slot = Builder.CreateInBoundsGEP(Word, Frames, Depth);
  return {Stack, Depth,
          Builder.CreateAdd(Depth, Builder.CreateZExt(HasRoom, Word)),
          Builder.CreatePointerCast(Slot,
                                    pointerTo(pointerTo(Builder.getInt8Ty())))};
}

/// Returns the next call in the block, or null. Only a call can read the depth.
const Instruction *nextCall(const Instruction &Call) {
  const Instruction *Next = Call.getNextNode();
  while (Next && !isRealCall(*Next))
    Next = Next->getNextNode();
  return Next;
}

/// Stores whom the call expects to reach, and returns where.
Value *storeExpectedCallee(IRBuilder<> &Builder, const FrameSlot &Slot,
                           CallBase &Call) {
  Type *Half = Builder.getInt32Ty();
  Value *Callees = Builder.CreateConstInBoundsGEP1_64(
      Half, Builder.CreatePointerCast(Slot.DepthAddress, pointerTo(Half)),
      offsetof(format::CallStack, Callees) / sizeof(uint32_t));
  Value *Entry = Builder.CreateInBoundsGEP(Half, Callees, Slot.Depth);
  const Function *Callee = directCallee(Call);
  Builder.CreateStore(
      Callee ? Builder.getInt32(hashOfName(*Callee))
             : Builder.CreatePtrToInt(Call.getCalledOperand(), Half),
      Entry);
  return Entry;
}

} // namespace

std::vector<OutgoingCall> emitFrames(const HookPlan &Plan,
                                     const EmbeddedTable &Table) {
  Function &F = *Plan.Target;
  std::vector<OutgoingCall> Outgoing;
  if (Plan.Frames.empty())
    return Outgoing;
  BasicBlock::iterator Start = F.getEntryBlock().begin();
  while (isa<AllocaInst>(Start))
    ++Start;
  IRBuilder<> Builder(&F.getEntryBlock(), Start);
  // A coroutine may resume in another thread, so it finds its slot again at
  // every call.
  bool FindsSlotPerCall = isUnsplitCoroutine(F);
  FrameSlot Slot = FindsSlotPerCall ? FrameSlot{} : findSlot(Builder);

  for (size_t Index = 0; Index < Plan.Frames.size(); ++Index) {
    auto &Call = cast<CallBase>(*Plan.Frames[Index].At);
    Builder.SetInsertPoint(&Call);
    if (FindsSlotPerCall)
      Slot = findSlot(Builder);
    Builder.CreateStore(Table.address(Plan.Frames[Index].Placement),
                        Slot.Address);
    Builder.CreateStore(Slot.DepthInCall, Slot.DepthAddress);
    if (Plan.Frames[Index].IsOutgoing)
      Outgoing.push_back({&Call, storeExpectedCallee(Builder, Slot, Call)});

    // The stores must not look dead to link-time optimisation.
    dropMemoryAttributes(Call);
    if (Function *Callee = directCallee(Call))
      dropMemoryAttributes(*Callee);

    bool AnotherFollows = !FindsSlotPerCall && Index + 1 < Plan.Frames.size() &&
                          nextCall(Call) == Plan.Frames[Index + 1].At;
    if (!AnotherFollows && !Call.doesNotReturn()) {
      insertAfter(Builder, Call);
      Builder.CreateStore(Slot.Depth, Slot.DepthAddress);
    }
  }
  if (FindsSlotPerCall)
    return Outgoing;
  for (BasicBlock &Block : F)
    if (Block.isLandingPad()) {
      Builder.SetInsertPoint(&Block, Block.getFirstInsertionPt());
      Builder.SetCurrentDebugLocation(Block.getLandingPadInst()->getDebugLoc());
      Builder.CreateStore(Slot.Depth, Slot.DepthAddress);
    }
  return Outgoing;
}

} // namespace impact::pass
