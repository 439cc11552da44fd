// The weak reads that a trace has made, and those that would be worth making.
#ifndef IMPACT_RT_POLICY_SEARCH_WEAKREADS_H
#define IMPACT_RT_POLICY_SEARCH_WEAKREADS_H

#include "policy/search/RunView.h"

namespace impact::search {

/// A flood of weak reads would hide the one that matters, so the search asks
/// for no more than this in a run.
inline constexpr uint32_t MostWeakReads = 3;

/// What a plan must ask for, to make the run's weak reads again.
OwnedVector<format::WeakRead> weakReadsOf(const RunView &Done);

/// A weak read that the run was offered, and did not make.
struct WeakChance {
  uint32_t Position;
  /// As in format::WeakRead.
  uint32_t Age;
  /// The oldest store that it would miss; `Position` for a spurious failure.
  uint32_t Missed;
};

/// The chances that lead out of sequential consistency, in the order of the
/// trace.
///
/// Most stale reads do not: the load might simply have run before the store
/// that it misses, and the other strategies try that. It could not if a chain
/// of conflicting events leads from that store to the load's thread. This is
/// the test of robustness in Margalit and Lahav, "Verifying Observational
/// Robustness against a C11-Style Memory Model".
OwnedVector<WeakChance> findWeakChances(const RunView &Done);

} // namespace impact::search

#endif
