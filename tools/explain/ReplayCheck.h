// Tries a replay before a report promises it.
#ifndef IMPACT_TOOLS_EXPLAIN_REPLAYCHECK_H
#define IMPACT_TOOLS_EXPLAIN_REPLAYCHECK_H

#include "replay/ReplayFile.h"

namespace impact {

/// Repeats a failed run as `impact replay` would. Returns "" if it ends in the
/// same finding, and otherwise sentences that say what differed. It drops
/// inputs from `Saved` if the run repeats only without them. The executor's
/// queue must be empty.
std::string checkReplay(Executor &Runner, SavedRun &Saved);

} // namespace impact

#endif
