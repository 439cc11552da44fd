// Code and variables that the user wants left out, in the sanitizers' format.
#ifndef IMPACT_PASS_CONFIG_IGNORELIST_H
#define IMPACT_PASS_CONFIG_IGNORELIST_H

#include "ir/Compatibility.h"

#include <llvm/Support/Error.h>
#include <llvm/Support/SpecialCaseList.h>

namespace impact::pass {

class IgnoreList {
public:
  Error read(StringRef Path);

  bool empty() const { return Lists.empty(); }
  /// Whether a function or variable is listed, by its mangled or readable name.
  bool hasSymbol(const GlobalValue &Symbol) const;
  bool hasFile(StringRef Path) const { return has("src", Path); }
  bool hasMainFile(StringRef Path) const { return has("mainfile", Path); }

private:
  bool has(StringRef Kind, StringRef Name) const;

  std::vector<std::unique_ptr<SpecialCaseList>> Lists;
};

} // namespace impact::pass

#endif
