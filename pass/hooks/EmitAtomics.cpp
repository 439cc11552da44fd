#include "hooks/Emission.h"

#include "ir/Insertion.h"

namespace impact::pass {
namespace {

/// format::packAtomic, for orders and sizes that may be known only at run time.
Value *packOperation(IRBuilder<> &Builder, const AtomicAccess &Operation) {
  using format::AtomicKind, format::MemoryOrder, format::packAtomic;
  constexpr MemoryOrder Zero{}, One{1};
  uint8_t Traits = (Operation.IsWeak ? format::WeakExchange : 0) |
                   (Operation.AddressOperand ? 0 : format::InPlace);
  Value *Packed =
      Builder.getInt64(packAtomic(Operation.Kind, Zero, Zero, 0, Traits));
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

class AtomicEmitter {
public:
  explicit AtomicEmitter(Function &F) : Target(F), Builder(F.getContext()) {}

  void emit(const AtomicHook &Planned, Constant *Placement) {
    const AtomicAccess &Operation = Planned.Operation;
    Builder.SetInsertPoint(Planned.At);
    Value *Token = begin(Planned, Placement);
    // Between the begin and end hooks, the runtime may keep other threads away
    // from the address. Code that waits for them would hang there, so it gets
    // one pair of hooks before it and another after.
    if (Operation.MayWait)
      end(Token, Builder.getTrue());
    insertAfter(Builder, *Planned.At);
    if (Operation.MayWait)
      Token = begin(Planned, Placement);

    if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(Planned.At))
      endExchange(Token, *Exchange);
    else
      end(Token, Operation.MayFail ? Builder.CreateIsNotNull(Planned.At)
                                   : Builder.getTrue());
  }

private:
  /// Returns the token.
  Value *begin(const AtomicHook &Planned, Constant *Placement) {
    const AtomicAccess &Operation = Planned.Operation;
    Type *Bytes = pointerTo(Builder.getInt8Ty());
    Use *Operand = Operation.AddressOperand;
    Value *Address = Operation.Address;
    Value *Begun = callRuntime(
        Builder, "__impact_atomic_begin", StructType::get(Bytes, Bytes),
        {Address, Placement, packOperation(Builder, Operation),
         addressOfExpected(Planned)});
    if (Operand &&
        (Operation.Kind == format::AtomicKind::Load || Operation.MayFail))
      Operand->set(Builder.CreatePointerCast(
          Builder.CreateExtractValue(Begun, 1), Address->getType()));
    return Builder.CreateExtractValue(Begun, 0);
  }

  Value *addressOfExpected(const AtomicHook &Planned) {
    Value *Expected = Planned.Operation.Expected;
    if (!Expected)
      return ConstantPointerNull::get(pointerTo(Builder.getInt8Ty()));
    if (isa<CallBase>(Planned.At))
      return Expected;
    AllocaInst *&Slot = ExpectedSlots[Expected->getType()];
    if (!Slot)
      Slot =
          IRBuilder<>(&Target.getEntryBlock(), Target.getEntryBlock().begin())
              .CreateAlloca(Expected->getType());
    Builder.CreateStore(Expected, Slot);
    return Slot;
  }

  Value *end(Value *Token, Value *Succeeded) {
    return callRuntime(
        Builder, "__impact_atomic_end", Builder.getInt32Ty(),
        {Token, Builder.CreateZExt(Succeeded, Builder.getInt32Ty())});
  }

  void endExchange(Value *Token, AtomicCmpXchgInst &Exchange) {
    Value *Succeeded = Builder.CreateExtractValue(&Exchange, 1);
    Value *Verdict = end(Token, Succeeded);
    if (!Exchange.isWeak())
      return;
    Value *Result = Builder.CreateInsertValue(
        &Exchange, Builder.CreateIsNotNull(Verdict), 1);
    Exchange.replaceUsesWithIf(Result, [&](const Use &Used) {
      return Used.getUser() != Succeeded && Used.getUser() != Result;
    });
  }

  Function &Target;
  IRBuilder<> Builder;
  /// Where compare-exchanges put the value that they expect, by its type.
  DenseMap<Type *, AllocaInst *> ExpectedSlots;
};

} // namespace

void emitAtomics(const HookPlan &Plan, const EmbeddedTable &Table) {
  AtomicEmitter Atomics(*Plan.Target);
  for (const AtomicHook &Planned : Plan.Atomics)
    Atomics.emit(Planned, Table.address(Planned.Placement));
  for (const FenceHook &Planned : Plan.Fences) {
    IRBuilder<> Builder(Planned.At);
    callRuntime(Builder, "__impact_fence", Builder.getVoidTy(),
                {Table.address(Planned.Placement),
                 Builder.getInt32(uint32_t(Planned.Order))});
  }
}

} // namespace impact::pass
