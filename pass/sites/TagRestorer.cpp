#include "sites/TagRestorer.h"

#include "ir/Accesses.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/CommandLine.h>

namespace impact::pass {
namespace {

Value *accessedAddress(Instruction &I) {
  if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
    return Update->getPointerOperand();
  if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
    return Exchange->getPointerOperand();
  if (auto *Block = dyn_cast<MemIntrinsic>(&I))
    return Block->getRawDest();
  return getLoadStorePointerOperand(&I);
}

} // namespace

void restrainOptimiser(Module &M) {
  // To keep a variable in a register through a loop, LICM loads it beforehand,
  // even if the loop would never have touched it. No attribute prevents that.
  if (cl::Option *Switch =
          cl::getRegisteredOptions().lookup("disable-licm-promotion");
      Switch && Switch->getNumOccurrences() == 0)
    Switch->addOccurrence(0, Switch->ArgStr, "true");

  for (Function &F : M) {
    if (F.isDeclaration())
      continue;
    // This attribute forbids speculative loads. Without ThreadSanitizer's pass
    // it has no other effect.
    F.addFnAttr(Attribute::SanitizeThread);
    if (F.hasOptNone())
      continue;
    for (Instruction &I : instructions(F)) {
      if (isRealCall(I))
        cast<CallBase>(I).addFnAttr(Attribute::NoMerge);
      // An unused exchange would become a store, which ends a release sequence,
      // and the addition of 0 a load, which may be stale.
      else if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
        Update->setVolatile(true);
    }
  }
}

bool TagRestorer::isTagged(const Instruction &I) const {
  const DILocation *Location = I.getDebugLoc();
  while (Sites.siteAt(Location)) {
    Location = Location->getInlinedAt();
    if (!Location)
      return true;
  }
  return false;
}

void TagRestorer::remember(Function &F) {
  Snapshot &Taken = Snapshots[&F];
  Taken.Owner = &F;
  Taken.Accesses.clear();
  for (Instruction &I : instructions(F))
    if (Value *Address = accessedAddress(I); Address && isTagged(I))
      Taken.Accesses.push_back(
          {&I, Address, I.getDebugLoc(), !isa<LoadInst>(I)});
}

void TagRestorer::restore(Function &F) {
  auto Taken = Snapshots.find(&F);
  if (Taken == Snapshots.end() || Taken->second.Owner != &F)
    return;
  SmallVector<Instruction *, 8> Untagged;
  for (Instruction &I : instructions(F))
    if (accessedAddress(I) && !isTagged(I))
      Untagged.push_back(&I);
  if (Untagged.empty())
    return;

  // An untagged access takes the tag of the original that is the same
  // instruction, or else has the same address, or else the same object. A
  // deleted original is preferred, since the access probably replaced it.
  using AddressKey = std::tuple<const Value *, int64_t, unsigned>;
  auto KeyOf = [&](const Value *Address, bool Writes) {
    int64_t Offset = 0;
    const Value *Base = GetPointerBaseWithConstantOffset(
        Address, Offset, F.getParent()->getDataLayout());
    return AddressKey{Base, Offset, Writes};
  };
  DenseMap<const Value *, const Original *> ByInstruction;
  DenseMap<AddressKey, const Original *> ByAddress, ByObject;
  auto Consider = [](const Original *&Best, const Original &Candidate) {
    if (!Best || (Best->Accessor && !Candidate.Accessor))
      Best = &Candidate;
  };
  for (const Original &Candidate : Taken->second.Accesses) {
    if (Candidate.Accessor)
      ByInstruction[Candidate.Accessor] = &Candidate;
    if (const Value *Address = Candidate.Address) {
      Consider(ByAddress[KeyOf(Address, Candidate.Writes)], Candidate);
      if (!Candidate.Accessor)
        Consider(ByObject[{baseObject(Address), 0, Candidate.Writes}],
                 Candidate);
    }
  }
  for (Instruction *I : Untagged) {
    const Value *Address = accessedAddress(*I);
    bool Writes = !isa<LoadInst>(I);
    const Original *Best = ByInstruction.lookup(I);
    if (!Best)
      Best = ByAddress.lookup(KeyOf(Address, Writes));
    if (!Best)
      Best = ByObject.lookup({baseObject(Address), 0, Writes});
    if (Best && Best->Location->getInlinedAtScope()->getSubprogram() ==
                    F.getSubprogram())
      I->setDebugLoc(Best->Location);
  }
}

} // namespace impact::pass
