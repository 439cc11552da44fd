// Lets every task get somewhere, whatever the picker prefers. Tasks that spin
// run only when no other can, and a task that has waited too long runs first.
#ifndef IMPACT_RT_POLICY_FAIRPOLICY_H
#define IMPACT_RT_POLICY_FAIRPOLICY_H

#include "policy/Policy.h"

namespace impact::rt {

class FairPolicy final : public PolicyWrapper {
public:
  /// In steps. It is long enough for a picker with priorities to finish a small
  /// test undisturbed.
  static constexpr uint64_t LongestStarvation = 5000;

  using PolicyWrapper::PolicyWrapper;

  Answer choose(const Choice &Open) override;
  void withdrawn(Task &Gone) override;

  /// Runs the task ahead of all others, until it blocks or the next review.
  void favour(const RunState &Run, Task &Who);

private:
  Answer chooseNextTask(const Choice &Open);
  void favourStarvedTask(const Choice &Open);
  static Task *nextSpinner(const Choice &Open);

  Task *Favoured = nullptr;
  uint64_t FavouredSince = 0;
};

} // namespace impact::rt

#endif
