#include "hooks/Selection.h"

#include "hooks/Boundaries.h"
#include "hooks/Escape.h"
#include "hooks/Lanes.h"
#include "hooks/LoopHeaders.h"
#include "hooks/SilentFunctions.h"

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Whether the access reads a vtable, which is constant. Only optimised code
/// has the metadata that shows this.
bool readsVtable(const Access &Operation) {
  const auto *Table = dyn_cast<LoadInst>(baseObject(Operation.Address));
  const MDNode *Tag =
      Table ? Table->getMetadata(LLVMContext::MD_tbaa) : nullptr;
  return !Operation.Writes && Tag && Tag->isTBAAVtableAccess();
}

/// Emits a test of whether the store changes the value in memory. Every
/// destructor sets the vtable pointer, even to the value that it already has,
/// and such a store cannot disturb a virtual call in another thread.
Value *emitChangeTest(StoreInst &Store) {
  IRBuilder<> Builder(&Store);
  Value *New = Store.getValueOperand();
  Value *Old = Builder.CreateFreeze(Builder.CreateAlignedLoad(
      New->getType(), Store.getPointerOperand(), Store.getAlign()));
  Value *Differs = Builder.CreateICmpNE(Old, New);
  return Differs->getType()->isVectorTy() ? Builder.CreateOrReduce(Differs)
                                          : Differs;
}

/// The optimiser turns `*(Which ? &A : &B)` into two loads and a select.
/// Returns the condition under which this load's value is selected, or null if
/// the load does not have that form.
Value *selectCondition(LoadInst &Load) {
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
  Selector(const Catalog &Sites, PlacementTable &Placements,
           bool HooksEverything, HookStatistics &Stats)
      : Sites(Sites), Placements(Placements), HooksEverything(HooksEverything),
        Stats(Stats) {}

  HookPlan selectOperations(Function &F) {
    HookPlan Plan(F);
    for (Instruction &I : instructions(F)) {
      if (!isa<CallBase>(I) && !I.mayReadOrWriteMemory())
        continue;
      if (auto Atomic = atomicAccess(I)) {
        if (!isNeverContended(baseObject(Atomic->Address)))
          Plan.Atomics.push_back({{&I, Placements.place(I)}, *Atomic});
      } else if (auto Order = fenceOrder(I)) {
        Plan.Fences.push_back({{&I, Placements.place(I)}, *Order});
      } else if (isUnknownBarrier(I)) {
        Plan.UnknownBarriers.push_back(&I);
      } else {
        selectAccesses(I, Plan);
        // Nothing may follow a musttail call, so the callee takes the place of
        // its caller in the chain.
        if (isRealCall(I) && !cast<CallBase>(I).isMustTailCall())
          Plan.Frames.push_back({{&I, format::NoIndex}});
      }
    }
    return Plan;
  }

  EscapeAnalysis &escapes() { return Escape; }

private:
  bool needsHook(const Access &Operation) {
    if (Sites.isIgnored(baseObject(Operation.Address))) {
      ++Stats.Ignored;
      return false;
    }
    if (readsErrno(Operation))
      return true;
    if (HooksEverything
            ? isNeverContended(baseObject(Operation.Address))
            : Escape.isPrivate(Operation.Address) || readsVtable(Operation)) {
      ++Stats.Private;
      return false;
    }
    return true;
  }

  void selectAccesses(Instruction &I, HookPlan &Plan) {
    SmallVector<Access, 2> Accesses = plainAccesses(I);
    erase_if(Accesses,
             [&](const Access &Operation) { return !needsHook(Operation); });
    if (Accesses.empty() && !maskedAccess(I))
      return;
    PlacementIndex Placement = Placements.place(I);
    if (Placement == format::NoIndex)
      return;
    SiteIndex Site = Placements.siteOf(Placement);
    if (isIgnored(Placement)) {
      ++Stats.Ignored;
      return;
    }
    if (auto Lanes = splitIntoLanes(I); !Lanes.empty())
      Accesses = std::move(Lanes);
    else if (auto *Load = dyn_cast<LoadInst>(&I))
      Accesses.front().Condition = selectCondition(*Load);
    if (auto *Store = dyn_cast<StoreInst>(&I);
        Store && Sites.site(Site).StoresVtablePointer &&
        !Store->getValueOperand()->getType()->isFPOrFPVectorTy() &&
        !Store->getValueOperand()->getType()->isAggregateType())
      Accesses.front().Condition = emitChangeTest(*Store);
    for (const Access &Operation : Accesses)
      Plan.Accesses.push_back({{&I, Placement}, Operation});
  }

  /// Library code that is inlined into ignored code is ignored with it.
  bool isIgnored(PlacementIndex Placement) const {
    for (; Placement != format::NoIndex;
         Placement = Placements.entries()[Placement].Caller) {
      const SourceFunction &Owner =
          Sites.functionOf(Placements.siteOf(Placement));
      if (Owner.Ignored || !Owner.InSystemHeader)
        return Owner.Ignored;
    }
    return false;
  }

  const Catalog &Sites;
  PlacementTable &Placements;
  bool HooksEverything;
  HookStatistics &Stats;
  EscapeAnalysis Escape;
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
                                  PlacementTable &Placements,
                                  bool HooksEverything, HookStatistics &Stats) {
  std::vector<HookPlan> Plans;
  Selector Select(Sites, Placements, HooksEverything, Stats);
  DenseSet<const Function *> Resolvers = ifuncResolvers(M);
  for (Function &F : M)
    if (!F.isDeclaration() && !F.hasFnAttribute(Attribute::Naked) &&
        !Resolvers.contains(&F))
      Plans.push_back(Select.selectOperations(F));

  SilentFunctions Silent(M, Plans);
  Boundaries Edges(M);
  for (HookPlan &Plan : Plans) {
    Plan.IsExposed = isExposed(*Plan.Target);
    Plan.IsSilent = Silent.contains(*Plan.Target);
    for (FrameHook &Call : Plan.Frames) {
      Call.IsOutgoing = !Silent.isSilent(*Call.At) &&
                        Edges.isOutgoing(cast<CallBase>(*Call.At));
      if (!HooksEverything && Silent.isSilent(*Call.At))
        ++Stats.SilentCalls;
      else
        Call.Placement = Placements.place(*Call.At);
    }
    erase_if(Plan.Frames, [](const Hook &Call) {
      return Call.Placement == format::NoIndex;
    });
    selectLoops(Plan, Select.escapes());
  }
  return Plans;
}

} // namespace impact::pass
