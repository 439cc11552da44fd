// A replay under gdb.
#ifndef IMPACT_TOOLS_REPLAY_DEBUGGER_H
#define IMPACT_TOOLS_REPLAY_DEBUGGER_H

#include "exec/Target.h"
#include "model/Program.h"

#include <absl/status/status.h>

namespace impact {

/// Gives the terminal to a gdb that runs the plan as far as the finding of
/// Rehearsal, an earlier run of it, and selects the user's frame. Returns when
/// the user quits.
absl::Status debugReplay(const Target &Subject, Plan Chosen,
                         const Run &Rehearsal, Program &Code);

} // namespace impact

#endif
