#include "sites/Locations.h"

#include "sites/Recompile.h"

#include <llvm/IR/DIBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

constexpr StringLiteral PlaceholderProducer = "Impact";
constexpr StringLiteral UnitList = "llvm.dbg.cu";

/// Sets the module flag without which a bitcode reader would warn and drop the
/// locations.
void declareDebugVersion(Module &M) {
  if (!M.getModuleFlag("Debug Info Version"))
    M.addModuleFlag(Module::Warning, "Debug Info Version",
                    DEBUG_METADATA_VERSION);
}

bool haveSameOperations(const Function &First, const Function &Second) {
  return std::equal(inst_begin(First), inst_end(First), inst_begin(Second),
                    inst_end(Second),
                    [](const Instruction &Left, const Instruction &Right) {
                      return Left.getOpcode() == Right.getOpcode();
                    });
}

} // namespace

void recoverLocations(Module &M) {
  if (M.getNamedMetadata(UnitList) ||
      all_of(M, [](const Function &F) { return F.isDeclaration(); }))
    return;
  std::unique_ptr<Module> Located = recompileWithLocations(M);
  if (!Located || !Located->getNamedMetadata(UnitList))
    return;
  for (MDNode *Unit : Located->getNamedMetadata(UnitList)->operands())
    M.getOrInsertNamedMetadata(UnitList)->addOperand(Unit);
  declareDebugVersion(M);

  for (Function &F : M) {
    const Function *Recompiled = Located->getFunction(F.getName());
    if (F.isDeclaration() || !Recompiled || !haveSameOperations(F, *Recompiled))
      continue;
    F.setSubprogram(Recompiled->getSubprogram());
    for (auto [Target, Source] :
         zip(instructions(F), instructions(*Recompiled)))
      Target.setDebugLoc(Source.getDebugLoc());
  }
}

void addPlaceholderLocations(Module &M) {
  auto LacksScope = [](const Function &F) {
    return !F.isDeclaration() && !F.getSubprogram();
  };
  if (none_of(M, LacksScope))
    return;
  declareDebugVersion(M);
  DIBuilder Builder(M);
  DIFile *File = Builder.createFile(M.getSourceFileName(), "");
  Builder.createCompileUnit(dwarf::DW_LANG_C, File, PlaceholderProducer,
                            /*isOptimized=*/false, "", 0, "",
                            DICompileUnit::NoDebug);
  DISubroutineType *Signature =
      Builder.createSubroutineType(Builder.getOrCreateTypeArray({}));
  for (Function &F : make_filter_range(M, LacksScope)) {
    DISubprogram *Scope = Builder.createFunction(
        File, F.getName(), "", File, 0, Signature, 0, DINode::FlagArtificial,
        DISubprogram::SPFlagDefinition);
    F.setSubprogram(Scope);
    // The inliner requires a location on every call.
    for (Instruction &I : instructions(F))
      if (isa<CallBase>(I))
        I.setDebugLoc(DILocation::get(M.getContext(), 0, 0, Scope));
  }
  Builder.finalize();
}

bool isPlaceholder(const DISubprogram &Scope) {
  return Scope.getUnit() &&
         Scope.getUnit()->getProducer() == PlaceholderProducer;
}

} // namespace impact::pass
