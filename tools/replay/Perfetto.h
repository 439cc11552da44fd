// Exports a saved run as a timeline, for `impact show --perfetto`.
#ifndef IMPACT_TOOLS_REPLAY_PERFETTO_H
#define IMPACT_TOOLS_REPLAY_PERFETTO_H

#include "replay/ReplayFile.h"

namespace impact {

/// JSON in the Trace Event format, which Perfetto opens: a track for each
/// thread, a slice for each step and an arrow for each race.
std::string exportTimeline(const SavedRun &Saved);

} // namespace impact

#endif
