// From a finished comparison to a report.
#ifndef IMPACT_TOOLS_COMPARE_VERDICT_H
#define IMPACT_TOOLS_COMPARE_VERDICT_H

#include "compare/Comparison.h"
#include "explain/Reporting.h"

namespace impact {

/// Why something appears, and the plan that shows it best.
struct Cause {
  std::string Text;
  /// If empty, the one that showed it first.
  std::optional<Plan> Simplest = {};
};

struct VerdictOptions {
  ReportingOptions Reporting;
  /// What to call the sides, such as "old program".
  PerVersion<std::string> Names;
  bool ShowsStatistics = false;
  std::function<Cause(const Candidate &)> ExplainBehaviour;
  std::function<Cause(const ComparedFailure &)> ExplainFailure;
};

/// Saves a replay for each entry. What cannot be saved is still told, and the
/// reason goes to Report::Error.
Report reportComparison(Comparison &Done, const VerdictOptions &Options);

/// The behaviour, if the run shows it between the same places.
const format::Behaviour *
findBehaviour(const Places &Map, const Candidate &Wanted, const Run &Done);

/// Curves, statistics and warnings of one subject. `Discoveries` are the runs
/// that first showed each behaviour, in order.
void reportCoverage(Subject &Explored, const std::vector<uint64_t> &Discoveries,
                    const std::string &Name, bool ShowsStatistics,
                    Report &Into);

} // namespace impact

#endif
