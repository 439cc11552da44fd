// Turns a finished comparison into a report.
#ifndef IMPACT_TOOLS_COMPARE_COMPARISONREPORT_H
#define IMPACT_TOOLS_COMPARE_COMPARISONREPORT_H

#include "compare/Comparison.h"
#include "explain/Reporting.h"

namespace impact {

/// What caused a behaviour or a failure, and the plan that shows it best.
struct Attribution {
  std::string Text;
  /// If empty, the report uses the plan that showed it first.
  std::optional<Plan> Simplest = {};
};

struct ComparisonReportOptions {
  ReportingOptions Reporting;
  /// What to call the sides, such as "old program".
  PerVersion<std::string> Names;
  bool ShowsStatistics = false, ListsUnconfirmed = false;
  std::function<Attribution(const Candidate &)> ExplainBehaviour;
  /// Null if Reporting.NameCause gives the cause, once the run is shrunk.
  std::function<Attribution(const ComparedFailure &)> ExplainFailure;
};

/// Saves a replay file for each entry. An entry whose file cannot be saved is
/// still reported, and the reason goes to Report::Error.
Report reportComparison(Comparison &Compared,
                        const ComparisonReportOptions &Options);

/// The run's own record of the wanted behaviour, or null if it did not show it.
const format::Behaviour *
findBehaviour(const Places &Map, const Candidate &Wanted, const Run &Done);

/// Adds the coverage curves, statistics and warnings of one side to a report.
/// `Discoveries` has the run that first showed each behaviour, sorted.
void reportCoverage(ComparedProgram &Explored,
                    const std::vector<uint64_t> &Discoveries,
                    const std::string &Name, bool ShowsStatistics,
                    Report &Into);

} // namespace impact

#endif
