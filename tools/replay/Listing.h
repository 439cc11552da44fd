// Prints a saved run's events and constraints, for `impact show`.
#ifndef IMPACT_TOOLS_REPLAY_LISTING_H
#define IMPACT_TOOLS_REPLAY_LISTING_H

#include "replay/ReplayFile.h"

namespace impact {

/// The command, the counts, each step and each constraint. With Raw, events are
/// not grouped.
std::string listRun(const SavedRun &Saved, bool Raw);

/// JSON in the Trace Event format, which Perfetto opens: a track for each
/// thread, a slice for each step and an arrow for each race.
std::string exportTimeline(const SavedRun &Saved);

} // namespace impact

#endif
