// The order in which a reviewer should hear of behaviours.
#ifndef IMPACT_TOOLS_COMPARE_RANKING_H
#define IMPACT_TOOLS_COMPARE_RANKING_H

#include "compare/Difference.h"

namespace impact {

/// First come those between lines that did not change, which the author is
/// least likely to expect. Among the first few, each names lines of its own.
void rankCandidates(const Places &Map, std::vector<Candidate> &Found);

} // namespace impact

#endif
