// Replays a script: an order of events that names them by their contexts, so
// that it still fits a program that has been rebuilt. Replay files hold
// scripts.
#ifndef IMPACT_RT_POLICY_SCRIPTPOLICY_H
#define IMPACT_RT_POLICY_SCRIPTPOLICY_H

#include "model/Outside.h"
#include "policy/Policy.h"
#include "policy/Script.h"

namespace impact::rt {

class ScriptPolicy final : public PolicyWrapper {
public:
  ScriptPolicy(Policy *Inner, const PlanView &Plan, Outside &World,
               uint64_t FairSteps);
  ~ScriptPolicy() override { Steps.release(); }

  Answer choose(const Choice &Open) override;
  uint64_t stepsLeftInSlice(const RunState &Run) override {
    return hasStepsLeft() ? 0 : Inner.stepsLeftInSlice(Run);
  }
  void admitted(Task &Newcomer) override;
  void arrived(const RunState &Run, Task &Who) override;
  void returned(Task &Who) override;
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override;
  void leavePlan() override;
  const format::ScriptStep *stepOf(const Task &Who) override {
    return Steps.matchedStep(Who);
  }
  bool hasStepsLeft() override { return Steps.isOn() && Steps.hasStepsLeft(); }

private:
  Answer chooseWaiter(const Choice &Open) const;
  Answer resolveStall(const Choice &Open);
  bool needsTimeToPass(const Choice &Open);

  Script Steps;
  Outside &World;
  /// After so many events in a row that are no steps, the script is given up. A
  /// busy task could otherwise keep it waiting for ever.
  uint64_t FairSteps;
  uint64_t EventsSinceStep = 0;
  /// How many stalls in a row have been spent waiting, and the script's
  /// progress when they began.
  uint32_t StallsWaited = 0, WaitingAt = 0;
  /// RunState::WaitedForOutside at that moment.
  uint64_t WaitedBefore = 0;
};

} // namespace impact::rt

#endif
