// Functions that synchronise in ways that the runtime cannot see by itself.
// docs/primitives.md describes the file that lists them.
#ifndef IMPACT_PASS_CONFIG_PRIMITIVES_H
#define IMPACT_PASS_CONFIG_PRIMITIVES_H

#include "ir/Compatibility.h"

#include <llvm/ADT/StringMap.h>
#include <llvm/Support/Error.h>

namespace impact::pass {

struct Primitive {
  enum class Role {
    Lock,
    Unlock,
    TryLock,
    Wait,
    Signal,
    Observable,
    Release,
    Acquire
  };
  /// How an argument tells one resource from another.
  enum class Identity { Address, Pointee, Number };

  Role Does = Role::Lock;
  /// Positions of arguments, from 1. No resource means the one named `Group`.
  unsigned Resource = 1, Lock = 0;
  Identity Mapping = Identity::Address;
  int64_t Offset = 0;
  std::string Group;
  bool Shared = false;
  bool SucceedsWithZero = false;
  /// The file and line of its entry.
  std::string Origin;
};

class Primitives {
public:
  Error read(StringRef Path);

  /// The user's entries for a function, else the built-in ones.
  ArrayRef<Primitive> find(StringRef Symbol) const;

private:
  StringMap<SmallVector<Primitive, 1>> ByName;
};

} // namespace impact::pass

#endif
