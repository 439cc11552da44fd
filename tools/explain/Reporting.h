// Turns a failure that a search found into an entry of the report.
#ifndef IMPACT_TOOLS_EXPLAIN_REPORTING_H
#define IMPACT_TOOLS_EXPLAIN_REPORTING_H

#include "exec/Executor.h"
#include "explain/Story.h"
#include "report/Report.h"
#include "search/Search.h"

#include <absl/status/statusor.h>

#include <string>

namespace impact {

struct ReportingOptions {
  /// Where the replay file goes.
  std::string OutDirectory = "impact-out";
  /// Real time to spend on shrinking, and again on a repair. With 0 the run is
  /// saved much as it was found.
  double ShrinkSeconds = 10;
  bool WantsTimeline = false;
  /// If set, it gives the entry's Cause, from the shrunk run and its story.
  std::function<std::string(const Run &, const std::vector<StoryStep> &)>
      NameCause = {};
};

/// Has the search save each finding in the folder at once, so that none is lost
/// if the driver is killed. reportFailure later replaces the file.
void saveWhenFound(Search &Searcher, Executor &Runner, std::string Folder);

/// Shrinks the failure, tries its replay, saves that and tells its story. After
/// Ctrl-C it still saves what there is. If the file cannot be saved, the entry
/// names none and `Problem` says why. The executor's queue must be empty.
ReportedFinding reportFailure(Executor &Runner, const Failure &Found,
                              const ReportingOptions &Options,
                              absl::Status &Problem);
/// The same for fragile failures, in their order.
std::vector<ReportedFinding> reportFragile(Executor &Runner,
                                           const std::vector<Failure> &Fragile,
                                           ReportingOptions Options);
std::vector<UnconfirmedRace>
reportUnconfirmedRaces(const std::vector<RacePrediction> &Races,
                       const Program &Code);

/// An entry with only the kind, model, locations and text of the run's first
/// finding, and the program's output. It runs and saves nothing.
ReportedFinding describeFinding(const Program &Code, const Plan &Cause,
                                const Run &Failed);

} // namespace impact

#endif
