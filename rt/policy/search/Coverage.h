// How many distinct behaviours a search has seen, and when it saw them.
#ifndef IMPACT_RT_POLICY_SEARCH_COVERAGE_H
#define IMPACT_RT_POLICY_SEARCH_COVERAGE_H

#include "policy/search/RunView.h"

namespace impact::search {

class Coverage {
public:
  struct Point {
    uint64_t Run;
    uint64_t Behaviours;
  };

  /// Returns how many of the run's behaviours were new.
  size_t add(const RunView &Done);

  uint64_t runs() const { return Runs; }
  uint64_t behaviours() const { return Seen.size(); }
  /// A point for each run that showed something new. Runs count from 1.
  View<Point> curve() const { return Curve; }
  uint64_t lastNewRun() const { return Curve.empty() ? 0 : Curve.back().Run; }

private:
  uint64_t Runs = 0;
  OwnedSet Seen;
  OwnedVector<Point> Curve;
};

} // namespace impact::search

#endif
