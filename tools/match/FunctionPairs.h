// Pairs the functions of two builds, even if they were renamed or edited.
#ifndef IMPACT_TOOLS_MATCH_FUNCTIONPAIRS_H
#define IMPACT_TOOLS_MATCH_FUNCTIONPAIRS_H

#include "match/Outline.h"

namespace impact {

/// Sets Partner and PairName. Functions are paired by name where possible, then
/// by equal contents, and last by similar contents.
void pairFunctions(Outline &OldCode, Outline &NewCode);

} // namespace impact

#endif
