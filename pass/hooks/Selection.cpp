#include "hooks/Selection.h"

#include "hooks/Escape.h"
#include "hooks/Lanes.h"
#include "ir/Names.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// A load from a virtual table, which is constant. Only optimised code says so.
bool readsVtable(const Access &Made) {
  const auto *Table = dyn_cast<LoadInst>(baseObject(Made.Address));
  const MDNode *Tag =
      Table ? Table->getMetadata(LLVMContext::MD_tbaa) : nullptr;
  return !Made.Writes && Tag && Tag->isTBAAVtableAccess();
}

/// Each destructor sets the vtable pointer, even to the value that it has. That
/// changes nothing for a thread that is making a virtual call.
Value *changesMemory(StoreInst &Store) {
  IRBuilder<> Builder(&Store);
  Value *New = Store.getValueOperand();
  Value *Old = Builder.CreateFreeze(Builder.CreateAlignedLoad(
      New->getType(), Store.getPointerOperand(), Store.getAlign()));
  Value *Differs = Builder.CreateICmpNE(Old, New);
  return Differs->getType()->isVectorTy() ? Builder.CreateOrReduce(Differs)
                                          : Differs;
}

/// The optimiser turns `*(Which ? &A : &B)` into two loads and a choice.
/// Returns when the load's value is the chosen one, or null if it is no such
/// load.
Value *isChosen(LoadInst &Load) {
  auto *Choice = Load.hasOneUse() && !Load.isVolatile()
                     ? dyn_cast<SelectInst>(Load.user_back())
                     : nullptr;
  if (!Choice || Choice->getParent() != Load.getParent() ||
      !Choice->getCondition()->getType()->isIntegerTy(1))
    return nullptr;
  auto *Test = dyn_cast<Instruction>(Choice->getCondition());
  if (Test && Test->getParent() == Load.getParent() &&
      !Test->comesBefore(&Load))
    return nullptr;
  IRBuilder<> Builder(&Load);
  Value *Which = Builder.CreateFreeze(Choice->getCondition());
  return Choice->getTrueValue() == &Load ? Which : Builder.CreateNot(Which);
}

class Selector {
public:
  Selector(const Catalog &Sites, Placements &Places, bool Exhaustive,
           Counts &Counted)
      : Sites(Sites), Places(Places), Exhaustive(Exhaustive), Counted(Counted) {
  }

  HookPlan selectOperations(Function &F) {
    HookPlan Plan(F);
    for (Instruction &I : instructions(F)) {
      if (!isa<CallBase>(I) && !I.mayReadOrWriteMemory())
        continue;
      if (auto Atomic = atomicAccess(I)) {
        if (!isNeverContended(baseObject(Atomic->Address)))
          Plan.Atomics.push_back({{&I, Places.place(I)}, *Atomic});
      } else if (auto Order = fenceOrder(I)) {
        Plan.Fences.push_back({{&I, Places.place(I)}, *Order});
      } else {
        selectAccesses(I, Plan);
        // Nothing may follow a musttail call, so the callee takes the place of
        // its caller in the chain.
        if (isRealCall(I) && !cast<CallBase>(I).isMustTailCall())
          Plan.Frames.push_back({&I, format::NoIndex});
      }
    }
    return Plan;
  }

private:
  bool needsHook(const Access &Made) {
    if (Sites.isIgnored(baseObject(Made.Address))) {
      ++Counted.Ignored;
      return false;
    }
    if (Exhaustive ? isNeverContended(baseObject(Made.Address))
                   : Escape.isPrivate(Made.Address) || readsVtable(Made)) {
      ++Counted.Private;
      return false;
    }
    return true;
  }

  void selectAccesses(Instruction &I, HookPlan &Plan) {
    SmallVector<Access, 2> Accesses = plainAccesses(I);
    erase_if(Accesses, [&](const Access &Made) { return !needsHook(Made); });
    if (Accesses.empty() && !maskedAccess(I))
      return;
    PlacementIndex Place = Places.place(I);
    if (Place == format::NoIndex)
      return;
    SiteIndex Site = Places.siteOf(Place);
    if (isIgnored(Place)) {
      ++Counted.Ignored;
      return;
    }
    if (auto Lanes = splitIntoLanes(I); !Lanes.empty())
      Accesses = std::move(Lanes);
    else if (auto *Load = dyn_cast<LoadInst>(&I))
      Accesses.front().Condition = isChosen(*Load);
    if (auto *Store = dyn_cast<StoreInst>(&I);
        Store && Sites.site(Site).StoresVtablePointer &&
        !Store->getValueOperand()->getType()->isFPOrFPVectorTy() &&
        !Store->getValueOperand()->getType()->isAggregateType())
      Accesses.front().Condition = changesMemory(*Store);
    for (const Access &Made : Accesses)
      Plan.Accesses.push_back({{&I, Place}, Made});
  }

  /// Library code that is inlined into ignored code is ignored with it.
  bool isIgnored(PlacementIndex Place) const {
    for (; Place != format::NoIndex; Place = Places.entries()[Place].Caller) {
      const SourceFunction &Owner = Sites.functionOf(Places.siteOf(Place));
      if (Owner.Ignored || !Owner.InSystemHeader)
        return Owner.Ignored;
    }
    return false;
  }

  const Catalog &Sites;
  Placements &Places;
  bool Exhaustive;
  Counts &Counted;
  EscapeAnalysis Escape;
};

/// Finds the functions from which no hook or interceptor can be reached.
class SilentFunctions {
public:
  SilentFunctions(const Module &M, ArrayRef<HookPlan> Plans)
      : Library(Triple(M.getTargetTriple())) {
    for (const Function &F : M)
      if (F.isDeclaration() && isArithmetic(F))
        Silent.insert(&F);
    for (const HookPlan &Plan : Plans)
      if (Plan.Accesses.empty() && Plan.Atomics.empty() &&
          Plan.Fences.empty() && !Plan.Target->isInterposable())
        Silent.insert(Plan.Target);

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

  bool isSilent(const Instruction &Call) const {
    return Silent.contains(directCallee(cast<CallBase>(Call)));
  }

private:
  /// sqrt and its kin.
  bool isArithmetic(const Function &F) const {
    LibFunc Known{};
    return F.getReturnType()->isFloatingPointTy() &&
           none_of(F.getFunctionType()->params(),
                   [](Type *Parameter) { return Parameter->isPointerTy(); }) &&
           TargetLibraryInfo(Library).getLibFunc(F, Known);
  }

  TargetLibraryInfoImpl Library;
  DenseSet<const Function *> Silent;
};

/// An ifunc resolver runs during relocation, before hooks can be called.
DenseSet<const Function *> ifuncResolvers(const Module &M) {
  DenseSet<const Function *> Found;
  for (const GlobalIFunc &Indirect : M.ifuncs())
    Found.insert(Indirect.getResolverFunction());
  return Found;
}

} // namespace

std::vector<HookPlan> selectHooks(Module &M, const Catalog &Sites,
                                  Placements &Places, bool Exhaustive,
                                  Counts &Counted) {
  std::vector<HookPlan> Plans;
  Selector Select(Sites, Places, Exhaustive, Counted);
  DenseSet<const Function *> Resolvers = ifuncResolvers(M);
  for (Function &F : M)
    if (!F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
        !Resolvers.contains(&F))
      Plans.push_back(Select.selectOperations(F));

  SilentFunctions Silent(M, Plans);
  for (HookPlan &Plan : Plans) {
    for (Hook &Call : Plan.Frames) {
      if (!Exhaustive && Silent.isSilent(*Call.At))
        ++Counted.SilentCalls;
      else
        Call.Place = Places.place(*Call.At);
    }
    erase_if(Plan.Frames,
             [](const Hook &Call) { return Call.Place == format::NoIndex; });
  }
  return Plans;
}

} // namespace impact::pass
