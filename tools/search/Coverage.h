// How much a search has seen, and how likely it is to see more.
#ifndef IMPACT_TOOLS_SEARCH_COVERAGE_H
#define IMPACT_TOOLS_SEARCH_COVERAGE_H

#include "model/Run.h"

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <vector>

namespace impact {

/// Counts behaviours, except reads of a thread's own writes.
class Coverage {
public:
  struct Point {
    uint64_t Run;
    uint64_t Behaviours;
  };

  /// Returns how many of the run's behaviours were new.
  size_t add(const Run &Done);

  uint64_t behaviours() const { return OnlyRun.size(); }
  /// A point for each run that showed something new. Runs count from 1.
  const std::vector<Point> &curve() const { return Curve; }
  uint64_t lastNewRun() const { return Curve.empty() ? 0 : Curve.back().Run; }
  /// The Good-Turing estimate that one more run shows a new behaviour: the
  /// share of runs that showed one which no other run has.
  double chanceOfNew() const;

private:
  uint64_t Runs = 0;
  /// For each behaviour the one run that showed it, or 0 if several did.
  absl::flat_hash_map<uint64_t, uint64_t> OnlyRun;
  /// For each run that is the only one to show some behaviours, how many.
  absl::flat_hash_map<uint64_t, uint32_t> Singletons;
  std::vector<Point> Curve;
};

} // namespace impact

#endif
