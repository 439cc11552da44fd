// The summary of a function's control flow that the site table holds.
#ifndef IMPACT_PASS_SITES_CONTROLFLOW_H
#define IMPACT_PASS_SITES_CONTROLFLOW_H

#include "ir/Compatibility.h"

#include <llvm/ADT/DenseSet.h>

#include <string>

namespace impact::pass {

/// The blocks that can be reached without an exception.
DenseSet<const BasicBlock *> normalBlocks(const Function &F);

/// Whether control always passes from one predecessor to the block, barring
/// exceptions, as it does after an invoke.
bool continuesPredecessor(const BasicBlock &Block);

/// format::SiteRecord::Nesting for each reachable block.
DenseMap<const BasicBlock *, std::string> computeNesting(Function &F);

} // namespace impact::pass

#endif
