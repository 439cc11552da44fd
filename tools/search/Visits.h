// Names for the events of a trace that other runs understand.
#ifndef IMPACT_TOOLS_SEARCH_VISITS_H
#define IMPACT_TOOLS_SEARCH_VISITS_H

#include "model/Run.h"

#include <vector>

namespace impact {

/// For each event, the match that selects it alone.
std::vector<format::EventMatch> nameVisits(const Run &Done);

} // namespace impact

#endif
