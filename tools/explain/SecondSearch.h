// A short search after a finding, under other options than the first.
#ifndef IMPACT_TOOLS_EXPLAIN_SECONDSEARCH_H
#define IMPACT_TOOLS_EXPLAIN_SECONDSEARCH_H

#include "explain/TrialRunner.h"

#include <absl/functional/function_ref.h>

namespace impact {

struct SecondSearch {
  /// The runs that had no finding.
  uint64_t Passed = 0;
  /// The run that ended the search early.
  std::optional<Trial> Found;
};

/// Searches for at most so many runs, until one has a finding that `IsSought`.
/// The runs have the options of `Like`, apart from those that make a schedule,
/// and prefer the places of its weak reads.
SecondSearch searchAgain(TrialRunner &Trials, const Trial &Like, unsigned Runs,
                         absl::FunctionRef<bool(const Trial &)> IsSought);

/// A plan that makes the events of `Done` in their order, and takes no liberty
/// with time that `Cause` does not.
Plan planInOrder(const Plan &Cause, const Run &Done);

} // namespace impact

#endif
