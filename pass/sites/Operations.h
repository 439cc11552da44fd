// Which instructions are sites, and of what kind.
#ifndef IMPACT_PASS_SITES_OPERATIONS_H
#define IMPACT_PASS_SITES_OPERATIONS_H

#include "impact/format/SiteTable.h"
#include "ir/Compatibility.h"

#include <optional>

namespace impact::pass {

struct SiteOperation {
  /// Never SyncCall: the tagger decides that later, from the callee's name.
  format::Operation Kind;
  /// What it works on; null for calls and fences.
  const Value *Address = nullptr;
};

/// Returns nothing for an instruction that can never need a hook or a frame.
std::optional<SiteOperation> operationOf(Instruction &I);

/// Whether a function of this readable name is a standard way to synchronise.
bool isSynchronisation(StringRef Name);

} // namespace impact::pass

#endif
