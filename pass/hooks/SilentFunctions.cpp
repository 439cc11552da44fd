#include "hooks/SilentFunctions.h"

#include "ir/Names.h"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

namespace impact::pass {

/// Whether `F` is a maths function of the C library, such as sqrt.
static bool isArithmetic(const Function &F,
                         const TargetLibraryInfoImpl &Library) {
  LibFunc Known{};
  return F.getReturnType()->isFloatingPointTy() &&
         none_of(F.getFunctionType()->params(),
                 [](Type *Parameter) { return Parameter->isPointerTy(); }) &&
         TargetLibraryInfo(Library).getLibFunc(F, Known);
}

SilentFunctions::SilentFunctions(const Module &M, ArrayRef<HookPlan> Plans) {
  TargetLibraryInfoImpl Library{Triple(M.getTargetTriple())};
  for (const Function &F : M)
    if (F.isDeclaration() && isArithmetic(F, Library))
      Silent.insert(&F);
  for (const HookPlan &Plan : Plans)
    if (Plan.Accesses.empty() && Plan.Atomics.empty() && Plan.Fences.empty() &&
        !Plan.Target->isInterposable())
      Silent.insert(Plan.Target);

  // A function that calls one that is not silent is not silent either, and
  // neither are its callers.
  DenseMap<const Function *, SmallVector<const Function *, 2>> Callers;
  SmallVector<const Function *, 16> Pending;
  for (const HookPlan &Plan : Plans)
    if (Silent.contains(Plan.Target))
      for (const Instruction &I : instructions(*Plan.Target)) {
        if (isRealCall(I) && isSilent(I))
          Callers[directCallee(cast<CallBase>(I))].push_back(Plan.Target);
        else if (isRealCall(I))
          Pending.push_back(Plan.Target);
      }
  while (!Pending.empty())
    if (const Function *F = Pending.pop_back_val(); Silent.erase(F))
      append_range(Pending, Callers[F]);
}

bool SilentFunctions::isSilent(const Instruction &Call) const {
  return Silent.contains(directCallee(cast<CallBase>(Call)));
}

} // namespace impact::pass
