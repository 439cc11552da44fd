// The sites of one module, from the start of the pipeline to its end. A site is
// an operation in the source: an access, an atomic operation, a fence or a
// call.
//
// Each site's instruction is tagged with the site's index, stored as the
// discriminator of its debug location. The optimiser preserves locations better
// than any metadata, and the inliner records the chain of calls in them.
#ifndef IMPACT_PASS_SITES_CATALOG_H
#define IMPACT_PASS_SITES_CATALOG_H

#include "impact/format/SiteTable.h"
#include "ir/Compatibility.h"
#include "sites/Orders.h"

#include <llvm/ADT/StringSet.h>

#include <optional>
#include <string>
#include <vector>

namespace impact::pass {

using SiteIndex = uint32_t;
using FunctionIndex = uint32_t;

struct SourceFunction {
  uint64_t Id = 0;
  std::string Symbol;
  const DIFile *File = nullptr;
  uint32_t Line = 0;
  bool InSystemHeader = false;
  /// Its plain accesses get no hooks.
  bool Ignored = false;
  uint32_t DerivedSites = 0;
  std::vector<SiteIndex> Sites;
  /// Without their Function. Empty for a function of a system header.
  std::vector<format::StatementRecord> Statements;
};

/// See format::SiteRecord.
struct SourceSite {
  uint64_t Id = 0, Callee = 0;
  FunctionIndex Function = 0;
  const DIFile *File = nullptr;
  uint32_t Line = 0, Column = 0, Block = 0;
  std::string Detail, Arguments, Nesting;
  format::ArgumentSources Sources{};
  format::Operation Kind{};
  SiteOrders Orders;
  bool Derived = false;
  /// A call that pushes no frame, because it exists at some -O levels only and
  /// would make call stacks differ between them.
  bool Frameless = false;
  bool StoresVtablePointer = false;
  /// A call whose arguments point into an ignored variable.
  bool PassesIgnored = false;
};

class Catalog {
public:
  FunctionIndex addFunction(SourceFunction Added, const DISubprogram *Scope);
  SiteIndex addSite(SourceSite Added);
  /// Adds a site for an operation that has no tag, such as one that the
  /// optimiser created.
  SiteIndex addDerivedSite(const Instruction &I, format::Operation Kind);

  void ignoreVariable(const GlobalVariable &Variable);
  /// Whether the object is an ignored variable, or a piece of one.
  bool isIgnored(const Value *Object) const;

  void tag(Instruction &I, SiteIndex Site) const;
  /// Returns the site that `Location` is tagged with, if any. `Location` may be
  /// null.
  std::optional<SiteIndex> siteAt(const DILocation *Location) const;

  const SourceSite &site(SiteIndex Index) const { return Sites[Index]; }
  const SourceFunction &functionOf(SiteIndex Index) const {
    return Functions[Sites[Index].Function];
  }
  ArrayRef<SourceSite> sites() const { return Sites; }
  ArrayRef<SourceFunction> functions() const { return Functions; }

private:
  FunctionIndex functionAround(const Instruction &I);

  std::vector<SourceFunction> Functions;
  std::vector<SourceSite> Sites;
  DenseMap<const DISubprogram *, FunctionIndex> FunctionsByScope;
  StringMap<FunctionIndex> FunctionsBySymbol;
  StringSet<> IgnoredVariables;
};

} // namespace impact::pass

#endif
