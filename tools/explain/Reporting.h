// Turns a failure that a search found into an entry of the report.
#ifndef IMPACT_TOOLS_EXPLAIN_REPORTING_H
#define IMPACT_TOOLS_EXPLAIN_REPORTING_H

#include "exec/Executor.h"
#include "report/Report.h"
#include "search/Failure.h"

#include <absl/status/statusor.h>

#include <string>

namespace impact {

struct ReportingOptions {
  /// Where the replay file goes.
  std::string OutDirectory = "impact-out";
  /// Real time to spend on shrinking; with 0 the run is saved as it was found.
  double ShrinkSeconds = 10;
  bool WantsTimeline = false;
};

/// Shrinks the failure, saves it as a replay file and tells its story. After
/// Ctrl-C it still saves what there is. The executor's queue must be empty.
absl::StatusOr<ReportedFinding> reportFailure(Executor &Runner,
                                              const Failure &Found,
                                              const ReportingOptions &Options);

/// An entry with only the kind, locations and text of the run's first finding,
/// and the program's output. It runs and saves nothing.
ReportedFinding describeFinding(const Program &Code, const Run &Failed);

} // namespace impact

#endif
