// DIRECT's own comparison (Chatterjee, de Alfaro, Raman and Sánchez, 2009):
// whole global states of the new build, looked up in the old one's Bloom set.
#ifndef IMPACT_TOOLS_COMPARE_STATECOMPARISON_H
#define IMPACT_TOOLS_COMPARE_STATECOMPARISON_H

#include "compare/Verdict.h"

namespace impact {

/// Runs the new side of a finished comparison up to `Runs` more times, and adds
/// the new states to the report, each with the `Suffix` states before it.
absl::Status compareStates(Comparison &Done, const VerdictOptions &Options,
                           uint64_t Runs, double Seconds, size_t Suffix,
                           Report &Into);

/// A table of `Count` consecutive global states of a run. It ends with the
/// state at index `Last`, or with the run's last state.
Table stateTable(const Program &Code, const Run &Done, std::string Title,
                 size_t Count, size_t Last = SIZE_MAX);

} // namespace impact

#endif
