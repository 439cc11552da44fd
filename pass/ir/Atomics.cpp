#include "ir/Atomics.h"

#include "ir/Names.h"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/Regex.h>

namespace impact::pass {
namespace {

using format::AtomicKind;
using format::MemoryOrder;

MemoryOrder toMemoryOrder(AtomicOrdering Ordering) {
  return static_cast<MemoryOrder>(toCABI(Ordering));
}

AtomicAccess fixedAccess(const Instruction &I, Value *Address, AtomicKind Kind,
                         Type *Accessed, AtomicOrdering Order,
                         AtomicOrdering FailureOrder) {
  auto Number = [&](auto Given) {
    return ConstantInt::get(Type::getInt64Ty(I.getContext()),
                            static_cast<uint64_t>(Given));
  };
  const DataLayout &Layout = I.getModule()->getDataLayout();
  return {Address, Kind,
          Number(Layout.getTypeStoreSize(Accessed).getKnownMinValue()),
          Number(toMemoryOrder(Order)), Number(toMemoryOrder(FailureOrder))};
}

/// Recognises calls into libatomic, such as __atomic_load(size, address, ...,
/// order) and __atomic_load_16(address, order).
std::optional<AtomicAccess> libraryAccess(CallBase &Call) {
  const Function *Callee = directCallee(Call);
  StringRef Name = Callee ? Callee->getName() : "";
  if (!Name.consume_front("__atomic_") || !Callee->isDeclaration())
    return std::nullopt;
  bool Compares = startsWith(Name, "compare_exchange");
  AtomicKind Kind = AtomicKind::Update;
  if (startsWith(Name, "load"))
    Kind = AtomicKind::Load;
  else if (startsWith(Name, "store"))
    Kind = AtomicKind::Store;
  else if (!Name.contains("exchange") && !Name.contains("fetch"))
    return std::nullopt;

  uint64_t Bytes = 0;
  bool SizeInName = !Name.rsplit('_').second.getAsInteger(10, Bytes);
  unsigned Count = Call.arg_size(), AddressIndex = SizeInName ? 0 : 1;
  if (Count < AddressIndex + 2 + Compares)
    return std::nullopt;
  Value *Size =
      SizeInName ? ConstantInt::get(Type::getInt64Ty(Call.getContext()), Bytes)
                 : Call.getArgOperand(0);
  AtomicAccess Found{Call.getArgOperand(AddressIndex),
                     Kind,
                     Size,
                     Call.getArgOperand(Count - 1 - Compares),
                     Call.getArgOperand(Count - 1),
                     Compares};
  Found.AddressOperand = &Call.getArgOperandUse(AddressIndex);
  if (Compares)
    Found.Expected = Call.getArgOperand(AddressIndex + 1);
  return Found;
}

bool hasMnemonic(const InlineAsm &Assembly, const char *Pattern) {
  return Regex(std::string("(^|[;:[:space:]])(") + Pattern +
                   ")($|[;[:space:]])",
               Regex::IgnoreCase)
      .match(Assembly.getAsmString());
}

bool isLocked(const InlineAsm &Assembly) {
  return hasMnemonic(Assembly, "lock|xchg[bwlq]?");
}

struct MemoryOperand {
  Value *Address = nullptr;
  Type *Accessed = nullptr;
  bool Written = false;
};

/// The first "m" operand; outputs come first.
MemoryOperand memoryOperand(const CallBase &Call, const InlineAsm &Assembly) {
  unsigned Index = 0;
  for (const InlineAsm::ConstraintInfo &Operand : Assembly.ParseConstraints()) {
    if (Operand.isIndirect)
      return {Call.getArgOperand(Index),
              Call.getAttributes().getParamElementType(Index),
              Operand.Type == InlineAsm::isOutput};
    Index += Operand.Type == InlineAsm::isInput;
  }
  // The form "lock xadd %0, (%1)" has the address in a register. Its size is
  // unknown, but the first byte is enough to identify it.
  if (StringRef(Assembly.getAsmString()).contains("($"))
    for (Value *Argument : Call.args())
      if (Argument->getType()->isPointerTy())
        return {Argument, Type::getInt8Ty(Call.getContext()), true};
  return {};
}

std::optional<AtomicAccess> assemblyAccess(CallBase &Call,
                                           const InlineAsm &Assembly) {
  MemoryOperand Operand = memoryOperand(Call, Assembly);
  if (!Operand.Accessed || !Operand.Accessed->isSized())
    return std::nullopt;
  // These two instructions access a double word, but programs often declare
  // only its first half as the operand.
  if (hasMnemonic(Assembly, "cmpxchg16b"))
    Operand.Accessed = Type::getInt128Ty(Call.getContext());
  else if (hasMnemonic(Assembly, "cmpxchg8b"))
    Operand.Accessed = Type::getInt64Ty(Call.getContext());
  AtomicKind Kind = AtomicKind::Update;
  AtomicOrdering Order = AtomicOrdering::SequentiallyConsistent;
  if (!isLocked(Assembly)) {
    // A move that the compiler may not reorder is how x86 code writes a
    // release store or an acquire load.
    if (!hasMnemonic(Assembly, "mov[bwlq]?") ||
        hasMnemonic(Assembly, "syscall") ||
        !StringRef(Assembly.getConstraintString()).contains("~{memory}"))
      return std::nullopt;
    Kind = Operand.Written ? AtomicKind::Store : AtomicKind::Load;
    Order = Operand.Written ? AtomicOrdering::Release : AtomicOrdering::Acquire;
  }
  AtomicAccess Found =
      fixedAccess(Call, Operand.Address, Kind, Operand.Accessed, Order, Order);
  Found.MayWait = hasMnemonic(Assembly, "j[a-z]+|syscall|call");
  return Found;
}

std::optional<AtomicAccess> instructionAccess(Instruction &I) {
  auto Describe = [&](auto *Atomic, AtomicKind Kind, const Value *Accessed,
                      AtomicOrdering Order, AtomicOrdering FailureOrder) {
    AtomicAccess Found = fixedAccess(I, Atomic->getPointerOperand(), Kind,
                                     Accessed->getType(), Order, FailureOrder);
    Found.AddressOperand = &I.getOperandUse(Atomic->getPointerOperandIndex());
    return Found;
  };
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return Describe(Load, AtomicKind::Load, Load, Load->getOrdering(),
                    Load->getOrdering());
  if (auto *Store = dyn_cast<StoreInst>(&I))
    return Describe(Store, AtomicKind::Store, Store->getValueOperand(),
                    Store->getOrdering(), Store->getOrdering());
  if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
    return Describe(Update, AtomicKind::Update, Update, Update->getOrdering(),
                    Update->getOrdering());
  auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I);
  if (!Exchange)
    return std::nullopt;
  AtomicAccess Found =
      Describe(Exchange, AtomicKind::Update, Exchange->getNewValOperand(),
               Exchange->getSuccessOrdering(), Exchange->getFailureOrdering());
  Found.MayFail = true;
  Found.IsWeak = Exchange->isWeak();
  Found.Expected = Exchange->getCompareOperand();
  return Found;
}

} // namespace

std::optional<AtomicAccess> atomicAccess(Instruction &I) {
  if (auto *Call = dyn_cast<CallBase>(&I)) {
    if (auto *Assembly = dyn_cast<InlineAsm>(Call->getCalledOperand()))
      return isa<CallInst>(Call) ? assemblyAccess(*Call, *Assembly)
                                 : std::nullopt;
    return libraryAccess(*Call);
  }
  return I.isAtomic() ? instructionAccess(I) : std::nullopt;
}

std::optional<MemoryOrder> fenceOrder(const Instruction &I) {
  if (const auto *Fence = dyn_cast<FenceInst>(&I)) {
    if (Fence->getSyncScopeID() == SyncScope::SingleThread)
      return std::nullopt;
    return toMemoryOrder(Fence->getOrdering());
  }
  const auto *Call = dyn_cast<CallInst>(&I);
  if (!Call)
    return std::nullopt;
  const auto *Assembly = dyn_cast<InlineAsm>(Call->getCalledOperand());
  // A locked instruction without a memory operand, such as "lock; addl $0,
  // (%rsp)", is a fence too.
  if (Assembly ? hasMnemonic(*Assembly, "mfence|lock") &&
                     !memoryOperand(*Call, *Assembly).Address
               : Call->getCalledOperand()->getName() == "llvm.x86.sse2.mfence")
    return MemoryOrder::Sequential;
  return std::nullopt;
}

bool isUnknownBarrier(Instruction &I) {
  const auto *Call = dyn_cast<CallInst>(&I);
  if (!Call)
    return false;
  const auto *Assembly = dyn_cast<InlineAsm>(Call->getCalledOperand());
  if (!Assembly) {
    StringRef Name = Call->getCalledOperand()->getName();
    return Name == "llvm.x86.sse.sfence" || Name == "llvm.x86.sse2.lfence";
  }
  // Assembly that is empty or only waits restrains the compiler alone.
  bool DoesNothing = Regex("^(pause|rep|nop|[;[:space:]])*$", Regex::IgnoreCase)
                         .match(Assembly->getAsmString());
  bool TouchesMemory =
      StringRef(Assembly->getConstraintString()).contains("~{memory}") ||
      memoryOperand(*Call, *Assembly).Address;
  return TouchesMemory && !DoesNothing && !atomicAccess(I) && !fenceOrder(I);
}

} // namespace impact::pass
