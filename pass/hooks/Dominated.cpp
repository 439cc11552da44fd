#include "hooks/Dominated.h"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Keeps the work linear in the size of the function.
constexpr size_t MaxChecked = 32;

struct Checked {
  const Value *Base;
  int64_t Begin, End;
  bool Writes;

  bool covers(const Checked &Later) const {
    return Base == Later.Base && Begin <= Later.Begin && End >= Later.End &&
           Writes >= Later.Writes;
  }
};
using CheckedSet = SmallVector<Checked, 4>;

bool isCovered(const Checked &Later, const CheckedSet &Earlier) {
  return any_of(Earlier, [&](const Checked &One) { return One.covers(Later); });
}

std::optional<Checked> checkedBytes(const AccessHook &Planned) {
  const Access &Made = Planned.Made;
  const auto *Size = dyn_cast<ConstantInt>(Made.Size);
  // A volatile access is meant to see other threads act in between.
  if (!Size || !Size->getValue().isIntN(32) || Made.Condition ||
      Planned.At->isVolatile())
    return std::nullopt;
  int64_t Offset = 0;
  const Value *Base = GetPointerBaseWithConstantOffset(
      Made.Address, Offset, Planned.At->getModule()->getDataLayout());
  return Checked{Base, Offset, Offset + int64_t(Size->getZExtValue()),
                 Made.Writes};
}

/// A predecessor that is still to come closes a loop. Nothing is carried into a
/// loop, which may be waiting for the memory to change.
CheckedSet onEntry(const BasicBlock &Block,
                   const DenseMap<const BasicBlock *, CheckedSet> &OnExit) {
  std::optional<CheckedSet> Common;
  for (const BasicBlock *Before : predecessors(&Block)) {
    auto Known = OnExit.find(Before);
    if (Known == OnExit.end())
      return {};
    if (!Common)
      Common = Known->second;
    else
      erase_if(*Common, [&](const Checked &One) {
        return !isCovered(One, Known->second);
      });
  }
  return Common.value_or(CheckedSet());
}

} // namespace

unsigned dropDominatedHooks(HookPlan &Plan) {
  // The hooks of one instruction are adjacent.
  DenseMap<const Instruction *, size_t> FirstHook;
  for (size_t Index = 0; Index < Plan.Accesses.size(); ++Index)
    FirstHook.try_emplace(Plan.Accesses[Index].At, Index);

  unsigned Dropped = 0;
  DenseMap<const BasicBlock *, CheckedSet> OnExit;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(Plan.Target)) {
    CheckedSet Current = onEntry(*Block, OnExit);
    for (const Instruction &I : *Block) {
      auto First = FirstHook.find(&I);
      for (size_t Index = First == FirstHook.end() ? SIZE_MAX : First->second;
           Index < Plan.Accesses.size() && Plan.Accesses[Index].At == &I;
           ++Index) {
        std::optional<Checked> Bytes = checkedBytes(Plan.Accesses[Index]);
        if (!Bytes)
          continue;
        if (isCovered(*Bytes, Current)) {
          Plan.Accesses[Index].At = nullptr;
          ++Dropped;
          continue;
        }
        if (Current.size() == MaxChecked)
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

} // namespace impact::pass
