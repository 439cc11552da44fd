// Finds where control may pass to or from code without hooks, such as a
// prebuilt library. That code may synchronise with atomics that the runtime
// never sees. The runtime must treat it as a fence, or it would allow stale
// reads that the program has ruled out.
#ifndef IMPACT_PASS_HOOKS_BOUNDARIES_H
#define IMPACT_PASS_HOOKS_BOUNDARIES_H

#include "ir/Compatibility.h"

#include <llvm/ADT/DenseSet.h>

namespace impact::pass {

class Boundaries {
public:
  explicit Boundaries(const Module &M);

  /// Whether the call may lead into code without hooks. Only the runtime can
  /// tell whether it does.
  bool isOutgoing(const CallBase &Call) const;

private:
  /// The declared functions that synchronise nothing, or only in ways that the
  /// runtime follows.
  DenseSet<const Function *> Harmless;
};

/// Whether code in another file may call this very definition.
bool isExposed(const Function &F);

/// Lets the runtime check that a call has reached the function that it names;
/// see format::CallStack. The hash is never 0, is the same for a constructor
/// and its alias, and fits an instruction's immediate operand.
uint32_t hashOfName(const Function &F);

} // namespace impact::pass

#endif
