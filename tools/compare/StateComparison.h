// DIRECT's own comparison (Chatterjee, de Alfaro, Raman and Sánchez, 2009):
// whole global states of the new build, looked up in the old one's Bloom set.
#ifndef IMPACT_TOOLS_COMPARE_STATECOMPARISON_H
#define IMPACT_TOOLS_COMPARE_STATECOMPARISON_H

#include "compare/Verdict.h"

namespace impact {

/// Adds to the report of a finished comparison the new
/// states of up to `Runs` more runs, each with the `Suffix` states before it.
absl::Status compareStates(Comparison &Done, const VerdictOptions &Options,
                           uint64_t Runs, double Seconds, size_t Suffix,
                           Report &Into);

/// The `Count` states of a run up to and including the one with index `Last`,
/// or up to its end.
Table stateTable(const Program &Code, const Run &Done, std::string Title,
                 size_t Count, size_t Last = SIZE_MAX);

} // namespace impact

#endif
