// The steps that lead to a behaviour, placed in both sources.
#ifndef IMPACT_TOOLS_COMPARE_TIMELINES_H
#define IMPACT_TOOLS_COMPARE_TIMELINES_H

#include "match/SiteMatch.h"
#include "report/Report.h"

namespace impact {

/// The last steps before `Shown`, and its own two, in the run's own source.
Timeline timelineOf(const Program &Code, const Run &Done,
                    const format::Behaviour &Shown);

/// Gives each position its place in the new source and in the old. `Side` is
/// the build that the positions are in so far.
void placeInBothSources(const SiteMatch &Match, Version Side, Timeline &Steps);

} // namespace impact

#endif
