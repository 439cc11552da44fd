// Prints a saved run's events and constraints, for `impact show`.
#ifndef IMPACT_TOOLS_REPLAY_LISTING_H
#define IMPACT_TOOLS_REPLAY_LISTING_H

#include "constraints/Grouping.h"
#include "constraints/Wording.h"
#include "replay/ReplayFile.h"

namespace impact {

/// The command, the counts, each step and each constraint. With Raw, events are
/// not grouped.
std::string listRun(const SavedRun &Saved, bool Raw);

/// What a step does, in a few words. `First` is the first of its events.
std::string nameStep(const Wording &Words, const format::Event &First,
                     const EventGroup &Step);

} // namespace impact

#endif
