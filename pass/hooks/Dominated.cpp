#include "hooks/Dominated.h"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Keeps the work linear in the size of the function.
constexpr size_t MaxHookedRanges = 32;

/// Bytes that have had a hook since the last possible synchronisation.
struct HookedRange {
  const Value *Base;
  int64_t Begin, End;
  bool Writes;

  bool covers(const HookedRange &Later) const {
    return Base == Later.Base && Begin <= Later.Begin && End >= Later.End &&
           Writes >= Later.Writes;
  }
};
using HookedRanges = SmallVector<HookedRange, 4>;

bool isCovered(const HookedRange &Later, const HookedRanges &Earlier) {
  return any_of(Earlier,
                [&](const HookedRange &One) { return One.covers(Later); });
}

std::optional<HookedRange> hookedRange(const AccessHook &Planned) {
  const Access &Operation = Planned.Operation;
  const auto *Size = dyn_cast<ConstantInt>(Operation.Size);
  // A volatile access is meant to see other threads act in between.
  if (!Size || !Size->getValue().isIntN(32) || Operation.Condition ||
      Planned.At->isVolatile())
    return std::nullopt;
  int64_t Offset = 0;
  const Value *Base = GetPointerBaseWithConstantOffset(
      Operation.Address, Offset, Planned.At->getModule()->getDataLayout());
  return HookedRange{Base, Offset, Offset + int64_t(Size->getZExtValue()),
                     Operation.Writes};
}

/// Returns the ranges that have been hooked on every path into `Block`. A loop
/// header, which has a predecessor not yet visited, gets none: the loop may be
/// waiting for the memory to change.
HookedRanges onEntry(const BasicBlock &Block,
                     const DenseMap<const BasicBlock *, HookedRanges> &OnExit) {
  std::optional<HookedRanges> Common;
  for (const BasicBlock *Before : predecessors(&Block)) {
    auto Known = OnExit.find(Before);
    if (Known == OnExit.end())
      return {};
    if (!Common)
      Common = Known->second;
    else
      erase_if(*Common, [&](const HookedRange &One) {
        return !isCovered(One, Known->second);
      });
  }
  return Common.value_or(HookedRanges());
}

} // namespace

unsigned dropDominatedHooks(HookPlan &Plan) {
  // The hooks of one instruction are adjacent.
  DenseMap<const Instruction *, size_t> FirstHook;
  for (size_t Index = 0; Index < Plan.Accesses.size(); ++Index)
    FirstHook.try_emplace(Plan.Accesses[Index].At, Index);

  unsigned Dropped = 0;
  DenseMap<const BasicBlock *, HookedRanges> OnExit;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(Plan.Target)) {
    HookedRanges Current = onEntry(*Block, OnExit);
    for (const Instruction &I : *Block) {
      auto First = FirstHook.find(&I);
      for (size_t Index = First == FirstHook.end() ? SIZE_MAX : First->second;
           Index < Plan.Accesses.size() && Plan.Accesses[Index].At == &I;
           ++Index) {
        std::optional<HookedRange> Bytes = hookedRange(Plan.Accesses[Index]);
        if (!Bytes)
          continue;
        if (isCovered(*Bytes, Current)) {
          Plan.Accesses[Index].At = nullptr;
          ++Dropped;
          continue;
        }
        if (Current.size() == MaxHookedRanges)
          Current.erase(Current.begin());
        Current.push_back(*Bytes);
      }
      if (maySynchronise(I))
        Current.clear();
    }
    OnExit[Block] = std::move(Current);
  }
  erase_if(Plan.Accesses, [](const Hook &Planned) { return !Planned.At; });
  return Dropped;
}

void markReadsBeforeWrites(HookPlan &Plan) {
  // The hooks are in the order of their instructions. This walks backwards.
  HookedRanges Written;
  const Instruction *Reached = nullptr;
  for (AccessHook &Planned : reverse(Plan.Accesses)) {
    if (!Reached || Reached->getParent() != Planned.At->getParent()) {
      Written.clear();
      Reached = Planned.At;
    }
    while (Reached != Planned.At)
      if (maySynchronise(*(Reached = Reached->getPrevNode())))
        Written.clear();

    std::optional<HookedRange> Bytes = hookedRange(Planned);
    if (Bytes && !Bytes->Writes)
      Planned.PrecedesWrite = isCovered(*Bytes, Written);
    else if (Bytes && Written.size() < MaxHookedRanges)
      Written.push_back(*Bytes);
  }
}

} // namespace impact::pass
