#include "ir/ThreadSanitizer.h"

#include <llvm/IR/Module.h>

namespace impact::pass {

void leaveOutUnsanitizedFunctions(Module &M) {
  for (Function &F : M)
    if (!F.isDeclaration() && !F.hasFnAttribute(Attribute::SanitizeThread))
      F.addFnAttr(Attribute::DisableSanitizerInstrumentation);
}

void disableThreadSanitizer(Module &M) {
  for (Function &F : M)
    if (!F.isDeclaration())
      F.addFnAttr(Attribute::DisableSanitizerInstrumentation);
  // ThreadSanitizer's pass adds a constructor that starts its runtime, unless
  // the module has a function of that name.
  M.getOrInsertFunction("tsan.module_ctor", Type::getVoidTy(M.getContext()));
}

} // namespace impact::pass
