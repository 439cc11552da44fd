// Hashes of symbols that survive edits elsewhere in the file. Baselines store
// IDs made from them, so the rules here must not change.
#ifndef IMPACT_PASS_SITES_SYMBOLIDS_H
#define IMPACT_PASS_SITES_SYMBOLIDS_H

#include "ir/Compatibility.h"

#include <llvm/ADT/StringMap.h>

#include <string>

namespace impact::pass {

class SymbolIds {
public:
  /// Lambdas get stable labels only in `UserFunctions`, the code that the user
  /// may edit.
  SymbolIds(const Module &M, ArrayRef<const Function *> UserFunctions);

  /// Hashes the symbol's name, without the numbers that the compiler gave it.
  uint64_t nameHash(const GlobalValue &Symbol);
  /// Returns an ID that no other function of the program has.
  uint64_t functionId(const Function &F);

private:
  struct Lambda {
    /// The demangled function that contains it, and "::".
    std::string Scope;
    std::string Label;
  };

  void labelLambdas(const Function &F);
  std::string withLambdaLabels(StringRef Demangled) const;

  /// Stands for this translation unit in the IDs of its internal functions.
  uint64_t UnitHash;
  /// By the compiler's name for them, such as "$_3".
  StringMap<SmallVector<Lambda, 1>> Lambdas;
  DenseMap<const GlobalValue *, uint64_t> NameHashes;
  DenseMap<const Function *, uint64_t> InternalIds;
};

} // namespace impact::pass

#endif
