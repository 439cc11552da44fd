#include "hooks/Emission.h"

#include "ir/Insertion.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace impact::pass {
namespace {

/// The hook for a size that has one of its own, else empty.
StringRef fixedSizeHook(const Access &Operation) {
  static constexpr StringLiteral Names[2][5] = {
      {"__impact_read1", "__impact_read2", "__impact_read4", "__impact_read8",
       "__impact_read16"},
      {"__impact_write1", "__impact_write2", "__impact_write4",
       "__impact_write8", "__impact_write16"}};
  const auto *Size = dyn_cast<ConstantInt>(Operation.Size);
  if (!Size || !Size->getValue().isPowerOf2() || Size->getValue().ugt(16))
    return "";
  return Names[Operation.Writes][Size->getValue().logBase2()];
}

void emitAccess(const AccessHook &Planned, Constant *Placement) {
  const Access &Operation = Planned.Operation;
  IRBuilder<> Builder(Planned.At);
  if (Operation.Condition) {
    // Marked as rare, so that registers are saved on this path only.
    Builder.SetInsertPoint(SplitBlockAndInsertIfThen(
        Operation.Condition, Planned.At, /*Unreachable=*/false,
        MDBuilder(Builder.getContext()).createBranchWeights(1, 1000)));
    Builder.SetCurrentDebugLocation(Planned.At->getDebugLoc());
  }
  if (StringRef Name = fixedSizeHook(Operation); !Name.empty())
    callRuntime(Builder, Name, Builder.getVoidTy(),
                {Operation.Address, Placement});
  else
    callRuntime(
        Builder,
        Operation.Writes ? "__impact_write_range" : "__impact_read_range",
        Builder.getVoidTy(),
        {Operation.Address, Placement,
         Builder.CreateZExtOrTrunc(Operation.Size, Builder.getInt64Ty())});
}

void emitSweep(const SweepHook &Planned, Constant *Placement) {
  const Access &Operation = Planned.Operation;
  IRBuilder<> Builder(Planned.At);
  Value *Declined = Builder.CreateIsNull(callRuntime(
      Builder,
      Operation.Writes ? "__impact_write_sweep" : "__impact_read_sweep",
      Builder.getInt32Ty(), {Operation.Address, Placement, Operation.Size}));
  for (AccessHook PerAccess : Planned.PerAccessHooks) {
    PerAccess.Operation.Condition = Declined;
    emitAccess(PerAccess, Placement);
  }
}

/// format::packAtomic, for orders and sizes that may be known only at run time.
Value *packOperation(IRBuilder<> &Builder, const AtomicAccess &Operation) {
  using format::AtomicKind, format::MemoryOrder, format::packAtomic;
  constexpr MemoryOrder Zero{}, One{1};
  Value *Packed = Builder.getInt64(packAtomic(Operation.Kind, Zero, Zero, 0));
  auto Add = [&](Value *Field, uint64_t Unit) {
    Packed = Builder.CreateOr(
        Packed, Builder.CreateMul(
                    Builder.CreateZExtOrTrunc(Field, Builder.getInt64Ty()),
                    Builder.getInt64(Unit)));
  };
  Add(Operation.Order, packAtomic(AtomicKind{}, One, Zero, 0));
  Add(Operation.FailureOrder, packAtomic(AtomicKind{}, Zero, One, 0));
  Add(Operation.Size, packAtomic(AtomicKind{}, Zero, Zero, 1));
  return Packed;
}

void emitAtomic(const AtomicHook &Planned, Constant *Placement) {
  const AtomicAccess &Operation = Planned.Operation;
  IRBuilder<> Builder(Planned.At);
  auto Begin = [&] {
    return callRuntime(
        Builder, "__impact_atomic_begin", pointerTo(Builder.getInt8Ty()),
        {Operation.Address, Placement, packOperation(Builder, Operation)});
  };
  auto End = [&](Value *Token, Value *Succeeded) {
    callRuntime(Builder, "__impact_atomic_end", Builder.getVoidTy(),
                {Token, Builder.CreateZExt(Succeeded, Builder.getInt32Ty())});
  };

  Value *Token = Begin();
  Value *Succeeded = Builder.getTrue();
  // Between the begin and end hooks, the runtime may keep other threads away
  // from the address. Code that waits for them would hang there, so it gets one
  // pair of hooks before it and another after.
  if (Operation.MayWait)
    End(Token, Succeeded);
  insertAfter(Builder, *Planned.At);
  if (Operation.MayWait)
    Token = Begin();
  if (Operation.MayFail)
    Succeeded = isa<AtomicCmpXchgInst>(Planned.At)
                    ? Builder.CreateExtractValue(Planned.At, 1)
                    : Builder.CreateIsNotNull(Planned.At);
  End(Token, Succeeded);
}

} // namespace

void emitHooks(const HookPlan &Plan, const EmbeddedTable &Table) {
  for (const AccessHook &Planned : Plan.Accesses)
    emitAccess(Planned, Table.address(Planned.Placement));
  for (const SweepHook &Planned : Plan.Sweeps)
    emitSweep(Planned, Table.address(Planned.Placement));
  for (const AtomicHook &Planned : Plan.Atomics)
    emitAtomic(Planned, Table.address(Planned.Placement));
  for (const FenceHook &Planned : Plan.Fences) {
    IRBuilder<> Builder(Planned.At);
    callRuntime(Builder, "__impact_fence", Builder.getVoidTy(),
                {Table.address(Planned.Placement),
                 Builder.getInt32(uint32_t(Planned.Order))});
  }
}

} // namespace impact::pass
