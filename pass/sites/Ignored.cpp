#include "sites/Ignored.h"

#include "sites/SourceFiles.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Module.h>

namespace impact::pass {
namespace {

/// Adds the functions and variables that are marked with IMPACT_IGNORE.
void addAnnotated(const Module &M, DenseSet<const Value *> &Ignored) {
  const GlobalVariable *All = M.getNamedGlobal("llvm.global.annotations");
  if (!All || !All->hasInitializer())
    return;
  for (const Value *Entry : All->getInitializer()->operands()) {
    const auto *Fields = cast<User>(Entry);
    StringRef Text;
    if (getConstantStringInfo(Fields->getOperand(1), Text) &&
        Text == "impact.ignore")
      Ignored.insert(Fields->getOperand(0)->stripPointerCasts());
  }
}

bool isInListedFile(const Function &F, const IgnoreList &List) {
  const DIFile *File = F.getSubprogram()->getFile();
  return !List.empty() && File &&
         (List.hasFile(File->getFilename()) || List.hasFile(pathOf(*File)));
}

} // namespace

DenseSet<const Value *> findIgnored(const Module &M, const IgnoreList &List) {
  DenseSet<const Value *> Ignored;
  addAnnotated(M, Ignored);
  bool Everything = List.hasMainFile(M.getSourceFileName());
  for (const Function &F : M)
    if (!F.isDeclaration() &&
        (Everything ||
         F.hasFnAttribute(Attribute::DisableSanitizerInstrumentation) ||
         List.hasSymbol(F) || isInListedFile(F, List)))
      Ignored.insert(&F);
  for (const GlobalVariable &Variable : M.globals())
    if (List.hasSymbol(Variable))
      Ignored.insert(&Variable);
  return Ignored;
}

} // namespace impact::pass
