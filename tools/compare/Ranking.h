// Sorts behaviours by how much they should interest a reviewer of the change.
#ifndef IMPACT_TOOLS_COMPARE_RANKING_H
#define IMPACT_TOOLS_COMPARE_RANKING_H

#include "compare/Difference.h"

namespace impact {

/// Behaviours between unchanged lines come first, since the author is least
/// likely to expect them. The first few are chosen to name different lines.
void rankCandidates(const Places &Map, std::vector<Candidate> &Found);

} // namespace impact

#endif
