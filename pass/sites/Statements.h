// Hashes of a function's conditions and values, which are no sites. They let
// `impact diff` see an edit that changes only an operator or a constant.
#ifndef IMPACT_PASS_SITES_STATEMENTS_H
#define IMPACT_PASS_SITES_STATEMENTS_H

#include "impact/format/SiteTable.h"
#include "ir/Compatibility.h"

#include <vector>

namespace impact::pass {

/// `F` must not have been optimised yet. The hashes do not depend on where in
/// its file a statement stands, nor on the -O level.
std::vector<format::StatementRecord> hashStatements(const Function &F);

} // namespace impact::pass

#endif
