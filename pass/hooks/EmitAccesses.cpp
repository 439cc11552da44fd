#include "hooks/Emission.h"

#include "hooks/EmitFilter.h"
#include "ir/Insertion.h"

namespace impact::pass {
namespace {

/// The hook for a size that has one of its own, else empty.
StringRef fixedSizeHook(const Access &Operation) {
  static constexpr StringLiteral Names[2][5] = {
      {"__impact_read1", "__impact_read2", "__impact_read4", "__impact_read8",
       "__impact_read16"},
      {"__impact_write1", "__impact_write2", "__impact_write4",
       "__impact_write8", "__impact_write16"}};
  uint64_t Size = fixedSizeOf(Operation);
  if (Size == 0)
    return "";
  return Names[Operation.Writes][Log2_64(Size)];
}

void emitAccess(const AccessHook &Planned, Constant *Placement,
                FilterEmitter *Filters = nullptr) {
  const Access &Operation = Planned.Operation;
  IRBuilder<> Builder(Planned.At);
  if (Operation.Condition)
    enterIfUnlikely(Builder, Operation.Condition);
  if (Planned.FilterGroup)
    Filters->emit(Builder, Planned);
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

} // namespace

void emitAccesses(const HookPlan &Plan, const EmbeddedTable &Table) {
  if (!Plan.Accesses.empty())
    gatherLocals(Plan.Target->getEntryBlock());
  FilterEmitter Filters;
  for (const AccessHook &Planned : Plan.Accesses)
    emitAccess(Planned, Table.address(Planned.Placement), &Filters);
  for (const SweepHook &Planned : Plan.Sweeps)
    emitSweep(Planned, Table.address(Planned.Placement));
}

} // namespace impact::pass
