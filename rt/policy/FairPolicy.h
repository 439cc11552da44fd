// The rule that a long run becomes fair and irregular.
//
// For the first fair_steps steps the picker chooses, among the tasks that do
// not spin. After that, tasks get random time slices of widely varying length.
// So every task gets somewhere, and a loop that only real jitter would end ends
// here too. Holds wear out after the same number of steps: see HoldPolicy.
#ifndef IMPACT_RT_POLICY_FAIRPOLICY_H
#define IMPACT_RT_POLICY_FAIRPOLICY_H

#include "model/options/Options.h"
#include "policy/Policy.h"

namespace impact::rt {

class FairPolicy final : public PolicyWrapper {
public:
  FairPolicy(Policy *Inner, const OptionSet &Given);

  Answer choose(const Choice &Open) override;
  uint64_t stepsLeftInSlice(const RunState &Run) override;
  void arrived(const RunState &Run, Task &Who) override;

private:
  /// The run's steps without those in which all tasks only spun. However long
  /// that lasts, the schedule after it is then the same.
  uint64_t busySteps(const RunState &Run) const {
    return Run.Steps - SpinSteps;
  }
  bool isLong(const RunState &Run) const;
  Answer chooseNextTask(const Choice &Open);
  Task *continueOrStartSlice(const Choice &Open, const Choice &NotSpinning);
  Task *nextSpinner(const Choice &Open);

  uint64_t FairSteps;
  Random SliceChance, SpinChance;
  /// The busy step at which the running task's slice ends.
  uint64_t SliceEnd = 0;
  /// The slice goes on even if its task spins or yields, as when the others
  /// have no processor.
  bool SliceIsBlind = false;
  /// The steps in which all tasks only spun, and their count when the spinning
  /// task's slice ends.
  uint64_t SpinSteps = 0, SpinSliceEnd = 0;
  /// The step at which the running task was picked as a spinner, or Never.
  uint64_t SpinnerPickedAt = Never;
};

} // namespace impact::rt

#endif
