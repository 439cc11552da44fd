#ifndef IMPACT_PASS_SITES_IGNORED_H
#define IMPACT_PASS_SITES_IGNORED_H

#include "config/IgnoreList.h"

#include <llvm/ADT/DenseSet.h>

namespace impact::pass {

/// The functions and variables whose plain accesses the user wants left out,
/// by the list or by an attribute.
DenseSet<const Value *> findIgnored(const Module &M, const IgnoreList &List);

} // namespace impact::pass

#endif
