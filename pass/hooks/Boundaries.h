// Where control may pass between code that has hooks and code that has none.
// The second kind may synchronise with atomics that the runtime never sees, and
// a stale read that reached across it would be a false alarm.
#ifndef IMPACT_PASS_HOOKS_BOUNDARIES_H
#define IMPACT_PASS_HOOKS_BOUNDARIES_H

#include "ir/Compatibility.h"

#include <llvm/ADT/DenseSet.h>

namespace impact::pass {

class Boundaries {
public:
  explicit Boundaries(const Module &M);

  /// Whether the call may lead into such code. Only the runtime can tell
  /// whether it does.
  bool isOutgoing(const CallBase &Call) const;

private:
  /// The declared functions that synchronise nothing, or only in ways that the
  /// runtime follows.
  DenseSet<const Function *> Harmless;
};

/// Whether code in another file may call this very definition.
bool isExposed(const Function &F);

/// What a call and the function that it names both know that function by. It is
/// the same for a constructor and its alias, and fits an instruction's operand.
uint32_t hashOfName(const Function &F);

} // namespace impact::pass

#endif
