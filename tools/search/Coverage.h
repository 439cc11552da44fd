// How much a search has seen, and when it saw it.
#ifndef IMPACT_TOOLS_SEARCH_COVERAGE_H
#define IMPACT_TOOLS_SEARCH_COVERAGE_H

#include "model/Run.h"

#include <absl/container/flat_hash_set.h>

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

  uint64_t behaviours() const { return Seen.size(); }
  /// A point for each run that showed something new. Runs count from 1.
  const std::vector<Point> &curve() const { return Curve; }
  uint64_t lastNewRun() const { return Curve.empty() ? 0 : Curve.back().Run; }

private:
  uint64_t Runs = 0;
  absl::flat_hash_set<uint64_t> Seen;
  std::vector<Point> Curve;
};

} // namespace impact

#endif
