// A replay under gdb.
#ifndef IMPACT_TOOLS_REPLAY_DEBUGGER_H
#define IMPACT_TOOLS_REPLAY_DEBUGGER_H

#include "exec/Target.h"
#include "model/Program.h"

#include <absl/status/status.h>

namespace impact {

/// A step of the story, at which to stop in place of the finding.
struct DebuggedStep {
  /// Without an Occurrence, the thread still stands there at the finding.
  format::EventMatch Visit;
  /// Its line of the story.
  std::string Text;
};

/// Runs the plan under gdb, on the user's terminal. `EarlierRun` is a run of
/// the same plan: gdb stops at its finding and selects the user's frame.
/// Returns when the user quits.
absl::Status debugReplay(const Target &Subject, Plan Chosen,
                         const Run &EarlierRun, Program &Code,
                         const std::optional<DebuggedStep> &Step);

} // namespace impact

#endif
