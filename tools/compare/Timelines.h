// Builds the timeline of a behaviour for the HTML report, with each thread's
// line in both the old and the new source.
#ifndef IMPACT_TOOLS_COMPARE_TIMELINES_H
#define IMPACT_TOOLS_COMPARE_TIMELINES_H

#include "match/SiteMatch.h"
#include "report/Report.h"

namespace impact {

/// The last events before `Shown`, and the behaviour itself. Locations are in
/// the source of the build that ran. Empty if the trace does not show it.
Timeline timelineOf(const Program &Code, const Run &Done,
                    const format::Behaviour &Shown);

/// Gives each position its place in the new source and in the old. `Side` is
/// the build that the positions are in so far.
void placeInBothSources(const SiteMatch &Match, Version Side, Timeline &Steps);

} // namespace impact

#endif
