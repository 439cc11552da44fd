// Carries out the plan's weak reads: stale reads and spurious failures at
// chosen events. See format::WeakRead.
#ifndef IMPACT_RT_POLICY_WEAKREADPOLICY_H
#define IMPACT_RT_POLICY_WEAKREADPOLICY_H

#include "model/Plan.h"
#include "policy/Policy.h"

namespace impact::rt {

class WeakReadPolicy final : public PolicyWrapper {
public:
  WeakReadPolicy(Policy *Inner, Span<const format::WeakRead> Wanted);

  Answer choose(const Choice &Open) override;
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override;
  void leavePlan() override;

private:
  /// Whether that weak read is still to be made, and selects the task's next
  /// event.
  bool isDue(uint32_t Index, const Task &Who);

  Span<const format::WeakRead> Wanted;
  /// For each of them, how often it has been made.
  OwnedVector<uint32_t> Made;
  /// By task and context: how many events it has done there, if a weak read
  /// names that place.
  OwnedMap<uint32_t> Visits;
};

} // namespace impact::rt

#endif
