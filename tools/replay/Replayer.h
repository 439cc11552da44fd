// Repeats a saved run, on the same build or another.
#ifndef IMPACT_TOOLS_REPLAY_REPLAYER_H
#define IMPACT_TOOLS_REPLAY_REPLAYER_H

#include "replay/ReplayFile.h"

#include <functional>

namespace impact {

/// A plan that makes a run follow a trace, with the options that it had. In
/// serial mode the order is total; in native mode only the constraints hold.
Plan planToFollow(const Plan &Cause, const Run &Done, bool Serial);

struct Replayed {
  /// ByPlan: the saved plan gave the same run. ByTrace: a script enforced
  /// the saved order of all events. ByConstraints: the threads ran in parallel,
  /// and a script enforced only the constraints.
  enum Method { ByPlan, ByTrace, ByConstraints };
  Method How = ByPlan;
  Plan Used;
  Run Done;
  /// Where and why the saved run could not be followed; empty if it was.
  std::string Divergence;
  /// If it has no finding: how what it has sent out differs from the saved run,
  /// as a sentence without its full stop; or empty.
  std::string ChangedSends;
};

struct ReplayRequest {
  /// Runtime options that replace the saved ones, `mode` among them.
  RuntimeOptions Options;
  /// Whether the executable is the very one that made the saved run.
  bool SameBuild = false;
  /// Carries out a plan, and adds what it learns to Code.
  std::function<absl::StatusOr<Run>(const Plan &)> Execute;
  const Program &Code;
};

/// Runs the saved plan, and if that gives another schedule, follows the saved
/// trace instead. A serial replay gets the saved inputs, so the result's plan
/// refers to `Saved`. Fails if the program is not a version of the one that was
/// saved.
absl::StatusOr<Replayed> replay(const SavedRun &Saved,
                                const ReplayRequest &Request);

} // namespace impact

#endif
