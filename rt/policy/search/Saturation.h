// The rule for when further runs are unlikely to show anything new.
#ifndef IMPACT_RT_POLICY_SEARCH_SATURATION_H
#define IMPACT_RT_POLICY_SEARCH_SATURATION_H

#include <cstdint>

namespace impact::search {

/// Whether the runs since the last discovery number at least `LeastQuietRuns`,
/// and at least as many as it took to make that discovery. So a search that was
/// still finding things at run 2,000 goes on until run 4,000.
constexpr bool isSaturated(uint64_t Runs, uint64_t LastNewRun,
                           uint64_t LeastQuietRuns) {
  uint64_t QuietRuns = Runs - LastNewRun;
  return QuietRuns >= LeastQuietRuns && QuietRuns >= LastNewRun;
}

} // namespace impact::search

#endif
