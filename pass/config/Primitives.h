// Functions that synchronise in ways that the runtime cannot see by itself.
// docs/reference/primitives.md describes the file that lists them.
#ifndef IMPACT_PASS_CONFIG_PRIMITIVES_H
#define IMPACT_PASS_CONFIG_PRIMITIVES_H

#include "ir/Compatibility.h"

#include <llvm/ADT/StringMap.h>
#include <llvm/IR/Module.h>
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

  Role Kind = Role::Lock;
  /// The positions, from 1, of the arguments that identify the resource and the
  /// lock of a wait. If `Resource` is 0, `Group` names the resource.
  unsigned Resource = 1, Lock = 0;
  Identity Mapping = Identity::Address;
  int64_t Offset = 0;
  std::string Group;
  bool Shared = false;
  bool SucceedsWithZero = false;
  /// The parameter list, if one was typed after the function's name.
  std::string Parameters;
  /// The file and line of its entry.
  std::string Origin;
};

class Primitives {
public:
  Error read(StringRef Path);

  /// Returns the user's entries for a function, or else the built-in ones.
  ArrayRef<Primitive> find(StringRef Symbol) const;
  /// Warns of each entry that names no function of the module, but would with
  /// its scope or in another case.
  void warnOfNearMisses(const Module &M) const;

private:
  StringMap<SmallVector<Primitive, 1>> ByName;
};

} // namespace impact::pass

#endif
