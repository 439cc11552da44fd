// Finds memory that only one thread can reach, across the module's functions.
#ifndef IMPACT_PASS_HOOKS_ESCAPE_H
#define IMPACT_PASS_HOOKS_ESCAPE_H

#include "ir/Compatibility.h"

namespace impact::pass {

/// Make every query before emitting any hook. A hook takes the address that it
/// reports, which would make that address escape.
class EscapeAnalysis {
public:
  /// Whether all that `Address` may point to is constant, or is a local or
  /// thread-local variable whose address stays within its thread. Heap blocks
  /// never are, so that their use after free is seen.
  bool isPrivate(const Value *Address);

private:
  bool escapes(const Value *Object);
  bool escapesThroughCall(const CallBase &Call, const Use &Passed);
  /// Whether it is a local that is only ever loaded and stored whole, as each
  /// pointer variable is at -O0.
  bool isPlainVariable(const Value *Address);
  /// Adds the values that `Pointer` may be a copy of; false if unknown.
  bool addOrigins(const Value *Pointer,
                  SmallVectorImpl<const Value *> &Origins);

  DenseMap<const Value *, bool> Escapes, Private, PlainVariables;
  unsigned CallDepth = 0;
};

} // namespace impact::pass

#endif
