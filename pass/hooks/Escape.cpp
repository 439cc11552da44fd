#include "hooks/Escape.h"

#include "ir/Accesses.h"

#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/IR/Operator.h>

namespace impact::pass {
namespace {

// These limits bound the compile time. Beyond them, memory counts as shared.
constexpr unsigned MaxOrigins = 64;
constexpr unsigned MaxEscapeDepth = 32;

bool derivesPointer(const User *Next) {
  return isa<GEPOperator, BitCastOperator, PHINode, SelectInst>(Next) ||
         isThreadLocalAddress(Next);
}

/// Whether the call may return a pointer that it is given, as memcpy does.
bool mayBeReturned(const CallBase &Call) {
  return Call.getType()->isPointerTy() && !Call.isInlineAsm() &&
         (!isRealCall(Call) || !blockOperation(Call).empty());
}

} // namespace

bool EscapeAnalysis::isPlainVariable(const Value *Address) {
  if (!isa<AllocaInst>(Address))
    return false;
  auto [Entry, IsNew] = PlainVariables.try_emplace(Address);
  if (IsNew)
    Entry->second = all_of(Address->uses(), [](const Use &Used) {
      const User *Next = Used.getUser();
      if (const auto *Store = dyn_cast<StoreInst>(Next))
        return Used.getOperandNo() == StoreInst::getPointerOperandIndex() &&
               Store->getValueOperand()->getType()->isPointerTy();
      return isa<LoadInst>(Next) && Next->getType()->isPointerTy();
    });
  return Entry->second;
}

// LLVM's own "nocapture" is too weak: it lets a callee lend the pointer to
// threads that it waits for, as an OpenMP region does.
bool EscapeAnalysis::escapesThroughCall(const CallBase &Call,
                                        const Use &Passed) {
  if (!Call.isArgOperand(&Passed) || Call.isInlineAsm())
    return true;
  unsigned Index = Call.getArgOperandNo(&Passed);
  if (Call.isByValArgument(Index) || !blockOperation(Call).empty() ||
      isa<VAStartInst, VAEndInst, VACopyInst>(Call))
    return false;
  if (!isRealCall(Call))
    return !Call.doesNotCapture(Index);
  const Function *Callee = Call.getCalledFunction();
  return !Callee || Callee->isDeclaration() || Callee->isInterposable() ||
         Callee->hasFnAttribute(Attribute::Naked) ||
         Index >= Callee->arg_size() || escapes(Callee->getArg(Index));
}

bool EscapeAnalysis::escapes(const Value *Object) {
  if (CallDepth >= MaxEscapeDepth)
    return true;
  // Until its analysis ends, the object counts as escaping. That is the safe
  // answer for a recursive call.
  if (auto [Known, IsNew] = Escapes.try_emplace(Object, true); !IsNew)
    return Known->second;

  SmallPtrSet<const Value *, 16> Seen;
  SmallVector<const Value *, 16> Pending{Object};
  auto Follow = [&](const Value *Copy) {
    if (Seen.insert(Copy).second)
      Pending.push_back(Copy);
  };
  auto Leaks = [&](const Use &Used) {
    const User *Next = Used.getUser();
    if (derivesPointer(Next)) {
      Follow(Next);
      return false;
    }
    if (const auto *Store = dyn_cast<StoreInst>(Next)) {
      if (Used.getOperandNo() == StoreInst::getPointerOperandIndex())
        return false;
      if (!isPlainVariable(Store->getPointerOperand()))
        return true;
      for (const User *Reader : Store->getPointerOperand()->users())
        if (isa<LoadInst>(Reader))
          Follow(Reader);
      return false;
    }
    if (const auto *Call = dyn_cast<CallBase>(Next)) {
      if (mayBeReturned(*Call))
        Follow(Call);
      return escapesThroughCall(*Call, Used);
    }
    return !isa<LoadInst, ICmpInst>(Next);
  };

  ++CallDepth;
  bool Escaped = false;
  while (!Escaped && !Pending.empty())
    Escaped = any_of(Pending.pop_back_val()->uses(), Leaks);
  --CallDepth;
  return Escapes[Object] = Escaped;
}

bool EscapeAnalysis::addOrigins(const Value *Pointer,
                                SmallVectorImpl<const Value *> &Origins) {
  if (const auto *Choice = dyn_cast<SelectInst>(Pointer)) {
    Origins.append({Choice->getTrueValue(), Choice->getFalseValue()});
    return true;
  }
  if (const auto *Join = dyn_cast<PHINode>(Pointer)) {
    Origins.append(Join->op_begin(), Join->op_end());
    return true;
  }
  if (const auto *Load = dyn_cast<LoadInst>(Pointer)) {
    if (!isPlainVariable(Load->getPointerOperand()))
      return false;
    for (const User *Writer : Load->getPointerOperand()->users())
      if (const auto *Store = dyn_cast<StoreInst>(Writer))
        Origins.push_back(Store->getValueOperand());
    return true;
  }
  const auto *Parameter = dyn_cast<Argument>(Pointer);
  if (!Parameter || !Parameter->getParent()->hasLocalLinkage())
    return false;
  const Function *Callee = Parameter->getParent();
  return all_of(Callee->uses(), [&](const Use &Used) {
    const auto *Call = dyn_cast<CallBase>(Used.getUser());
    if (!Call || !Call->isCallee(&Used) ||
        Call->getFunctionType() != Callee->getFunctionType())
      return false;
    Origins.push_back(Call->getArgOperand(Parameter->getArgNo()));
    return true;
  });
}

bool EscapeAnalysis::isPrivate(const Value *Address) {
  const Value *Start = baseObject(Address);
  if (auto Known = Private.find(Start); Known != Private.end())
    return Known->second;

  SmallPtrSet<const Value *, 8> Seen;
  SmallVector<const Value *, 8> Pending{Start};
  bool AllPrivate = true;
  while (AllPrivate && !Pending.empty()) {
    const Value *Object = baseObject(Pending.pop_back_val());
    if (!Seen.insert(Object).second || isNeverContended(Object))
      continue;
    const auto *Global = dyn_cast<GlobalVariable>(Object);
    const auto *Parameter = dyn_cast<Argument>(Object);
    // A coroutine's locals move with it from thread to thread.
    if (const auto *Local = dyn_cast<AllocaInst>(Object))
      AllPrivate =
          !isUnsplitCoroutine(*Local->getFunction()) && !escapes(Local);
    else if ((Parameter && Parameter->hasByValAttr()) ||
             (Global && Global->isThreadLocal() && Global->hasLocalLinkage()))
      AllPrivate = !escapes(Object);
    else
      AllPrivate = Seen.size() < MaxOrigins && addOrigins(Object, Pending);
  }
  return Private[Start] = AllPrivate;
}

} // namespace impact::pass
