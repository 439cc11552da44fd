#include "hooks/Emission.h"

#include "ir/Insertion.h"

#include <llvm/IR/MDBuilder.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace impact::pass {
namespace {

/// The hook for a size that has one of its own, else empty.
StringRef fixedSizeHook(const Access &Made) {
  static constexpr StringLiteral Names[2][5] = {
      {"__impact_read1", "__impact_read2", "__impact_read4", "__impact_read8",
       "__impact_read16"},
      {"__impact_write1", "__impact_write2", "__impact_write4",
       "__impact_write8", "__impact_write16"}};
  const auto *Size = dyn_cast<ConstantInt>(Made.Size);
  if (!Size || !Size->getValue().isPowerOf2() || Size->getValue().ugt(16))
    return "";
  return Names[Made.Writes][Size->getValue().logBase2()];
}

void emitAccess(const AccessHook &Planned, Constant *Place) {
  const Access &Made = Planned.Made;
  IRBuilder<> Builder(Planned.At);
  if (Made.Condition) {
    // Marked as rare, so that registers are saved on this path only.
    Builder.SetInsertPoint(SplitBlockAndInsertIfThen(
        Made.Condition, Planned.At, /*Unreachable=*/false,
        MDBuilder(Builder.getContext()).createBranchWeights(1, 1000)));
    Builder.SetCurrentDebugLocation(Planned.At->getDebugLoc());
  }
  if (StringRef Name = fixedSizeHook(Made); !Name.empty())
    callRuntime(Builder, Name, Builder.getVoidTy(), {Made.Address, Place});
  else
    callRuntime(Builder,
                Made.Writes ? "__impact_write_range" : "__impact_read_range",
                Builder.getVoidTy(),
                {Made.Address, Place,
                 Builder.CreateZExtOrTrunc(Made.Size, Builder.getInt64Ty())});
}

void emitSweep(const SweepHook &Planned, Constant *Place) {
  const Access &Made = Planned.Made;
  IRBuilder<> Builder(Planned.At);
  Value *Declined = Builder.CreateIsNull(callRuntime(
      Builder, Made.Writes ? "__impact_write_sweep" : "__impact_read_sweep",
      Builder.getInt32Ty(), {Made.Address, Place, Made.Size}));
  for (AccessHook Single : Planned.Singles) {
    Single.Made.Condition = Declined;
    emitAccess(Single, Place);
  }
}

/// format::packAtomic, for orders and sizes that may be known only at run time.
Value *packOperation(IRBuilder<> &Builder, const AtomicAccess &Made) {
  using format::AtomicKind, format::MemoryOrder, format::packAtomic;
  constexpr MemoryOrder Zero{}, One{1};
  Value *Packed = Builder.getInt64(packAtomic(Made.Kind, Zero, Zero, 0));
  auto Add = [&](Value *Field, uint64_t Unit) {
    Packed = Builder.CreateOr(
        Packed, Builder.CreateMul(
                    Builder.CreateZExtOrTrunc(Field, Builder.getInt64Ty()),
                    Builder.getInt64(Unit)));
  };
  Add(Made.Order, packAtomic(AtomicKind{}, One, Zero, 0));
  Add(Made.FailureOrder, packAtomic(AtomicKind{}, Zero, One, 0));
  Add(Made.Size, packAtomic(AtomicKind{}, Zero, Zero, 1));
  return Packed;
}

void emitAtomic(const AtomicHook &Planned, Constant *Place) {
  const AtomicAccess &Made = Planned.Made;
  IRBuilder<> Builder(Planned.At);
  auto Begin = [&] {
    return callRuntime(Builder, "__impact_atomic_begin",
                       pointerTo(Builder.getInt8Ty()),
                       {Made.Address, Place, packOperation(Builder, Made)});
  };
  auto End = [&](Value *Token, Value *Succeeded) {
    callRuntime(Builder, "__impact_atomic_end", Builder.getVoidTy(),
                {Token, Builder.CreateZExt(Succeeded, Builder.getInt32Ty())});
  };

  Value *Token = Begin();
  Value *Succeeded = Builder.getTrue();
  // Other threads may be kept off the address between the two hooks, so code
  // that waits for them gets one pair before it and another after.
  if (Made.MayWait)
    End(Token, Succeeded);
  insertAfter(Builder, *Planned.At);
  if (Made.MayWait)
    Token = Begin();
  if (Made.MayFail)
    Succeeded = isa<AtomicCmpXchgInst>(Planned.At)
                    ? Builder.CreateExtractValue(Planned.At, 1)
                    : Builder.CreateIsNotNull(Planned.At);
  End(Token, Succeeded);
}

} // namespace

void emitHooks(const HookPlan &Plan, const EmbeddedTable &Table) {
  for (const AccessHook &Planned : Plan.Accesses)
    emitAccess(Planned, Table.address(Planned.Place));
  for (const SweepHook &Planned : Plan.Sweeps)
    emitSweep(Planned, Table.address(Planned.Place));
  for (const AtomicHook &Planned : Plan.Atomics)
    emitAtomic(Planned, Table.address(Planned.Place));
  for (const FenceHook &Planned : Plan.Fences) {
    IRBuilder<> Builder(Planned.At);
    callRuntime(Builder, "__impact_fence", Builder.getVoidTy(),
                {Table.address(Planned.Place),
                 Builder.getInt32(uint32_t(Planned.Order))});
  }
}

} // namespace impact::pass
