// Joins the reports of several searches: the shards of one, or a suite's tests.
#ifndef IMPACT_TOOLS_REPORT_MERGE_H
#define IMPACT_TOOLS_REPORT_MERGE_H

#include "report/Report.h"
#include "report/ShardTally.h"
#include "support/Files.h"

#include <absl/status/statusor.h>

#include <string_view>

namespace impact {

/// Adds `From` to `Into`. Counts are summed, and a result that both have is
/// listed once.
void mergeReport(Report From, Report &Into);

/// `Repeated` is of a search that began anew with the runs of `Earlier`, and
/// replaces it. Adds the findings and fragile results that did not come again.
void keepMissingFindings(const Report &Earlier, Report &Repeated);

/// Tells the output of --json from a baseline.
bool looksLikeJsonReport(std::string_view Bytes);
absl::StatusOr<Report> parseJsonReport(std::string_view Text);
absl::Status mergeJsonReport(const std::string &Path, SizeLimit Limit,
                             Report &Into, ShardTally &Shards);

} // namespace impact

#endif
