// Computes global states from traces, as the tool DIRECT defines them (see
// StateComparison.h): where every thread is, and which thread moved last.
#ifndef IMPACT_TOOLS_COMPARE_STATES_H
#define IMPACT_TOOLS_COMPARE_STATES_H

#include "impact/baseline/BloomSet.h"
#include "model/Run.h"
#include "report/Report.h"

#include <absl/functional/function_ref.h>

namespace impact {

struct GlobalState {
  uint64_t Hash;
  format::ThreadIndex Active;
  /// The context that the active thread stands before, or has just left.
  format::ContextIndex Where;
  bool After;
  /// How many events of the trace have happened.
  uint32_t Position;
};

/// Visits the states of a run in order. `Keys` has the key to hash for each of
/// the run's contexts. A thread counts as standing before its next event as
/// soon as it has done one, which is exact in serial mode.
void forEachState(const Run &Done, const std::vector<format::ContextKey> &Keys,
                  absl::FunctionRef<void(const GlobalState &)> Visit);
/// The `Keys` for forEachState that name contexts as the run's own build does.
std::vector<format::ContextKey> ownKeys(const Run &Done);

/// The states of many runs, in a Bloom filter.
class StateSet {
public:
  /// Sized by the runtime options state_capacity and state_error.
  explicit StateSet(const RuntimeOptions &Options);
  StateSet(const baseline::BloomSet &Stored, uint64_t Recipe);
  StateSet(StateSet &&) = default;

  void add(const Run &Done, uint64_t RunNumber);

  const baseline::BloomSet &bloom() const { return Set; }
  uint64_t recipe() const { return Recipe; }
  const std::vector<CoveragePoint> &curve() const { return Curve; }
  /// How many distinct states add() has seen. This is too low once the filter
  /// is too full, because new states then pass for known ones.
  uint64_t count() const { return Curve.empty() ? 0 : Curve.back().Count; }

private:
  std::vector<uint64_t> Words;
  baseline::BloomSet Set;
  uint64_t Recipe;
  std::vector<CoveragePoint> Curve;
};

} // namespace impact

#endif
