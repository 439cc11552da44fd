// Finds the functions from which no hook or interceptor can be reached. A call
// to one needs no frame, because no event can have it in its call stack.
#ifndef IMPACT_PASS_HOOKS_SILENTFUNCTIONS_H
#define IMPACT_PASS_HOOKS_SILENTFUNCTIONS_H

#include "hooks/HookPlan.h"

#include <llvm/ADT/DenseSet.h>

namespace impact::pass {

class SilentFunctions {
public:
  SilentFunctions(const Module &M, ArrayRef<HookPlan> Plans);

  bool isSilent(const Instruction &Call) const;
  bool contains(const Function &F) const { return Silent.contains(&F); }

private:
  DenseSet<const Function *> Silent;
};

} // namespace impact::pass

#endif
