// Converts between the driver's plans and runs and the search library's.
#ifndef IMPACT_TOOLS_SEARCH_TRANSLATION_H
#define IMPACT_TOOLS_SEARCH_TRANSLATION_H

#include "model/Run.h"
#include "policy/search/Planner.h"

#include <vector>

namespace impact {

struct SearchOptions;

search::PlannerSettings plannerSettings(const SearchOptions &Options);
/// For a plan that is none of the planner's.
search::PlanOrigin originOf(const Plan &Own);

/// The run must outlive the view.
search::RunView viewOf(const Run &Done);

/// The user's options win over the library's choices.
Plan toDriverPlan(const search::Plan &Chosen, const RuntimeOptions &FromUser);

/// For each event, the match that selects it alone, in this run or another.
std::vector<format::EventMatch> nameVisits(const Run &Done);

/// As much of a run as a script is made from, with its first `Length` events.
Run copyTrace(const search::RunView &Done, size_t Length = SIZE_MAX);

} // namespace impact

#endif
