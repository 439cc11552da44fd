#include "sites/Tagger.h"

#include "impact/format/Hash.h"
#include "ir/Accesses.h"
#include "ir/Names.h"
#include "sites/ControlFlow.h"
#include "sites/Ignored.h"
#include "sites/Locations.h"
#include "sites/Operations.h"
#include "sites/SourceFiles.h"
#include "sites/Statements.h"
#include "sites/SymbolIds.h"
#include "sites/Variables.h"

#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

namespace impact::pass {
namespace {

using format::combine;
using format::Operation;

/// Whether a local's address goes anywhere but into accesses. This ignores
/// attributes and callees, which differ between optimisation levels.
bool isAddressTaken(const Value &Address) {
  return any_of(Address.uses(), [](const Use &Used) {
    const auto *I = cast<Instruction>(Used.getUser());
    if (isa<GetElementPtrInst, BitCastInst>(I))
      return isAddressTaken(*I);
    if (isa<StoreInst>(I))
      return Used.getOperandNo() != StoreInst::getPointerOperandIndex();
    return !isa<LoadInst, IntrinsicInst>(I) &&
           (blockOperation(*I).empty() || !I->use_empty());
  });
}

/// The class of the object or of the field's owner at an address, if it shows.
StringRef recordAt(const Value *Address) {
  for (;;) {
    Type *Pointee = nullptr;
    if (const auto *Element = dyn_cast<GEPOperator>(Address))
      Pointee = Element->getSourceElementType();
    else if (const auto *Local = dyn_cast<AllocaInst>(Address))
      Pointee = Local->getAllocatedType();
    if (const auto *Record = dyn_cast_or_null<StructType>(Pointee))
      return sourceName(*Record);
    if (!isa<GEPOperator, BitCastOperator>(Address))
      return "";
    Address = cast<User>(Address)->getOperand(0);
  }
}

class Tagger {
public:
  Tagger(const Module &M, Catalog &Sites,
         ArrayRef<const Function *> UserFunctions)
      : Layout(M.getDataLayout()), Sites(Sites), Ids(M, UserFunctions) {}

  void tagFunction(Function &F, bool InSystemHeader, bool Ignored) {
    DISubprogram *Scope = F.getSubprogram();
    SourceFunction Record;
    Record.Id = Ids.functionId(F);
    Record.Symbol = F.getName().str();
    Record.File = Scope->getFile();
    Record.Line = Scope->getLine();
    Record.InSystemHeader = InSystemHeader;
    Record.Ignored = Ignored;
    if (!InSystemHeader)
      Record.Statements = hashStatements(F);
    uint64_t FunctionId = Record.Id;
    FunctionIndex Owner = Sites.addFunction(std::move(Record), Scope);

    DenseSet<const BasicBlock *> NormalBlocks = normalBlocks(F);
    DenseMap<const BasicBlock *, std::string> Nesting;
    if (!InSystemHeader)
      Nesting = computeNesting(F);
    DenseMap<uint64_t, uint32_t> SitesByKey;
    uint32_t BlockRank = 0;
    bool RankInUse = false;
    const Instruction *Forwarding = forwardedDestruction(F);

    for (BasicBlock &Block : F) {
      if (!continuesPredecessor(Block))
        BlockRank += std::exchange(RankInUse, false);
      for (Instruction &I : Block) {
        std::optional<SiteOperation> Op = operationOf(I);
        if (!Op || touchesOnlyPrivateMemory(I, Op->Kind))
          continue;
        // Sites in exception clean-ups are ranked separately. Their position
        // among the blocks depends on lifetime markers, which -O0 lacks.
        uint64_t Key = combine(combine(operandHash(I, *Op), uint64_t(Op->Kind)),
                               NormalBlocks.contains(&Block));
        SourceSite Site = locate(I);
        Site.Id = combine(combine(FunctionId, Key), SitesByKey[Key]++);
        Site.Function = Owner;
        Site.Kind = Op->Kind;
        Site.Block = BlockRank;
        Site.Orders = ordersOf(I);
        Site.Frameless = &I == Forwarding;
        Site.StoresVtablePointer = storesVtablePointer(I);
        if (Op->Kind == Operation::Call) {
          if (const Function *Callee = directCallee(cast<CallBase>(I)))
            Site.Callee = Ids.functionId(*Callee);
          Site.PassesIgnored = passesIgnored(cast<CallBase>(I));
        }
        if (!InSystemHeader) {
          Site.Nesting = Nesting.lookup(&Block);
          describeSite(I, *Op, Site);
        } else if (Site.Callee &&
                   directCallee(cast<CallBase>(I))->isDeclarationForLinker()) {
          // The runtime knows some functions of libraries by name.
          Site.Detail =
              readableName(directCallee(cast<CallBase>(I))->getName());
        }
        Sites.tag(I, Sites.addSite(std::move(Site)));
        RankInUse = true;
      }
    }
  }

private:
  static SourceSite locate(Instruction &I) {
    if (!I.getDebugLoc())
      I.setDebugLoc(DILocation::get(I.getContext(), 0, 0,
                                    I.getFunction()->getSubprogram()));
    SourceSite Site;
    Site.File = I.getDebugLoc()->getFile();
    Site.Line = I.getDebugLoc().getLine();
    Site.Column = I.getDebugLoc().getCol();
    return Site;
  }

  bool passesIgnored(const CallBase &Call) const {
    return any_of(Call.args(), [&](const Value *Argument) {
      return Argument->getType()->isPointerTy() &&
             Sites.isIgnored(baseObject(Argument));
    });
  }

  bool isPrivate(const Value *Address) {
    const Value *Object = baseObject(Address);
    if (!isa<AllocaInst>(Object))
      return isNeverContended(Object);
    auto [Entry, IsNew] = PrivateLocals.try_emplace(Object);
    if (IsNew)
      Entry->second = !isAddressTaken(*Object);
    return Entry->second;
  }

  bool touchesOnlyPrivateMemory(Instruction &I, Operation Kind) {
    if (Kind != Operation::Load && Kind != Operation::Store &&
        Kind != Operation::MemoryIntrinsic)
      return false;
    auto Accesses = plainAccesses(I);
    return !Accesses.empty() && all_of(Accesses, [&](const Access &Each) {
      return isPrivate(Each.Address) && !readsErrno(Each);
    });
  }

  /// If `F` is a destructor that only calls its base's destructor, returns that
  /// call. Above -O0, clang skips `F` and calls the base's directly.
  const Instruction *forwardedDestruction(Function &F) {
    if (!isDestructor(F.getName()) || F.size() != 1)
      return nullptr;
    const Instruction *Only = nullptr;
    for (Instruction &I : F.getEntryBlock()) {
      // A member is reached through its address within the object.
      if (isa<GetElementPtrInst>(I))
        return nullptr;
      auto Op = operationOf(I);
      if (!Op || touchesOnlyPrivateMemory(I, Op->Kind))
        continue;
      const Function *Callee = Op->Kind == Operation::Call
                                   ? directCallee(cast<CallBase>(I))
                                   : nullptr;
      if (Only || !Callee || !isDestructor(Callee->getName()))
        return nullptr;
      Only = &I;
    }
    return Only;
  }

  /// A hash of the callee or variable that an operation names. A field counts
  /// as its class: its name needs -g, and its number moves with other fields.
  uint64_t operandHash(const Instruction &I, const SiteOperation &Op) {
    // These are ranked apart, since the first release had no sites for them.
    if (isa<LoadInst>(I) && Op.Address && isErrno(baseObject(Op.Address)))
      return hashText("errno");
    if (Op.Address) {
      const auto *Global = dyn_cast<GlobalValue>(baseObject(Op.Address));
      return Global ? Ids.nameHash(*Global) : hashText(recordAt(Op.Address));
    }
    const Function *Callee =
        Op.Kind == Operation::Call ? directCallee(cast<CallBase>(I)) : nullptr;
    if (!Callee)
      return 0;
    // Which destructor is called depends on the optimisation level.
    if (isDestructor(Callee->getName()) && !cast<CallBase>(I).arg_empty())
      return combine(hashText("~"),
                     hashText(recordAt(cast<CallBase>(I).getArgOperand(0))));
    return Ids.nameHash(*Callee);
  }

  void describeSite(const Instruction &I, const SiteOperation &Op,
                    SourceSite &Site) {
    if (const auto *Store = dyn_cast<StoreInst>(&I); Store && Op.Address)
      Site.Detail = describeAccess(Op.Address,
                                   Store->getValueOperand()->getType(), Layout);
    else if (Op.Address && isa<LoadInst>(I))
      Site.Detail = describeAccess(Op.Address, I.getType(), Layout);
    else if (Op.Address)
      Site.Detail = describeAddress(Op.Address, Layout);
    if (Op.Kind != Operation::Call && Op.Kind != Operation::MemoryIntrinsic) {
      Site.Sources.Parameter[0] =
          Op.Address ? forwardedParameter(Op.Address) : 0;
      return;
    }
    const auto &Call = cast<CallBase>(I);
    Site.Arguments = describeArguments(Call, Layout, Site.Sources);
    if (Op.Kind == Operation::MemoryIntrinsic)
      return;
    if (const Function *Callee = directCallee(Call)) {
      std::string &Name = CalleeNames[Callee];
      if (Name.empty())
        Name = readableName(Callee->getName());
      Site.Detail = Name;
      if (isSynchronisation(Name))
        Site.Kind = Operation::SyncCall;
    } else {
      Site.Detail = describeAddress(Call.getCalledOperand(), Layout);
    }
  }

  const DataLayout &Layout;
  Catalog &Sites;
  SymbolIds Ids;
  DenseMap<const Value *, bool> PrivateLocals;
  DenseMap<const Function *, std::string> CalleeNames;
};

SmallVector<const Function *, 0> userFunctions(const Module &M) {
  SmallVector<const Function *, 0> Found;
  DenseMap<const DIFile *, bool> SystemFiles;
  for (const Function &F : M) {
    const DISubprogram *Scope = F.getSubprogram();
    if (F.isDeclaration() || !Scope->getFile())
      continue;
    auto [File, IsNew] = SystemFiles.try_emplace(Scope->getFile());
    if (IsNew)
      File->second = isSystemHeader(pathOf(*Scope->getFile()));
    if (!(isPlaceholder(*Scope) ? isSystemSymbol(F.getName()) : File->second))
      Found.push_back(&F);
  }
  return Found;
}

} // namespace

Catalog tagSites(Module &M, const IgnoreList &List) {
  recoverLocations(M);
  addPlaceholderLocations(M);
  auto UserFunctions = userFunctions(M);
  DenseSet<const Function *> UserFunctionSet(UserFunctions.begin(),
                                             UserFunctions.end());
  DenseSet<const Value *> Ignored = findIgnored(M, List);
  Catalog Sites;
  for (const GlobalVariable &Variable : M.globals())
    if (Ignored.contains(&Variable))
      Sites.ignoreVariable(Variable);
  Tagger Tags(M, Sites, UserFunctions);
  for (Function &F : M)
    if (!F.isDeclaration())
      Tags.tagFunction(F, !UserFunctionSet.contains(&F), Ignored.contains(&F));
  return Sites;
}

} // namespace impact::pass
