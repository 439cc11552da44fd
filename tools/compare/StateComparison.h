// DIRECT's own comparison (Chatterjee, de Alfaro, Raman and Sánchez, 2009):
// whole global states of the new build, looked up in the old one's Bloom set.
#ifndef IMPACT_TOOLS_COMPARE_STATECOMPARISON_H
#define IMPACT_TOOLS_COMPARE_STATECOMPARISON_H

#include "compare/ComparisonReport.h"

namespace impact {

/// Runs the new side of a finished comparison up to `Runs` more times, and adds
/// the new states to the report, each with the `Suffix` states before it.
absl::Status compareStates(Comparison &Compared,
                           const ComparisonReportOptions &Options,
                           uint64_t Runs, double Seconds, size_t Suffix,
                           Report &Into);

} // namespace impact

#endif
