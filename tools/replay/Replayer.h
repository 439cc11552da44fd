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
  enum Method { ByPlan, ByTrace, ByConstraints };
  Method How = ByPlan;
  Plan Used;
  Run Done;
  /// Where and why the saved run could not be followed; empty if it was.
  std::string Divergence;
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

/// Takes the saved plan if that gives the same schedule, else follows the
/// trace. It is an error if the program is not the saved run's at all.
absl::StatusOr<Replayed> replay(const SavedRun &Saved,
                                const ReplayRequest &Request);

} // namespace impact

#endif
