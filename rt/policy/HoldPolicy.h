// Carries out the plan's holds. A hold pauses a task just before an event and
// lets the others run first, which finds check-then-act bugs. See format::Hold.
#ifndef IMPACT_RT_POLICY_HOLDPOLICY_H
#define IMPACT_RT_POLICY_HOLDPOLICY_H

#include "model/Plan.h"
#include "model/options/Options.h"
#include "policy/Policy.h"

namespace impact::rt {

/// Whether the match selects the task's events at that context, leaving aside
/// which occurrence.
bool matchesPlace(const format::EventMatch &Match, const Task &Who,
                  ContextIndex Where);

class HoldPolicy final : public PolicyWrapper {
public:
  HoldPolicy(Policy *Inner, const PlanView &Plan, const OptionSet &Given);

  Answer choose(const Choice &Open) override;
  uint64_t stepsLeftInSlice(const RunState &Run) override {
    return Favoured ? 0 : Inner.stepsLeftInSlice(Run);
  }
  void admitted(Task &Newcomer) override;
  void withdrawn(Task &Gone) override;
  void arrived(const RunState &Run, Task &Who) override;
  void completed(const RunState &Run, Task &Who,
                 const Operation &Done) override;
  void leavePlan() override;

private:
  struct HoldState {
    uint32_t Arrivals;
    /// It holds no further task.
    bool Disabled;
    /// 1 + the index of a task that has done `Until`; and whether two have.
    uint32_t DoneBy;
    bool DoneByMany;
    /// How many tasks it holds, and the step since which it has held some.
    uint32_t Holding;
    uint64_t Since;
    /// For how many steps it had held tasks before that, and how many waits it
    /// has outlasted.
    uint64_t Wear;
  };
  /// One task's dealings with one hold.
  struct Visits {
    /// How often it has come to the hold's two events.
    uint32_t At, Until;
    bool IsHeld;
  };

  Visits &visitsOf(const Task &Who, uint32_t Hold) const {
    return AllVisits[Who.Row * Holds.size() + Hold];
  }
  bool isHeld(const Task &Who) const { return HoldsOnTask[Who.Row] > 0; }
  /// Returns whether that changed anything.
  bool setHeld(const RunState &Run, const Task &Who, uint32_t Hold, bool Held);

  bool takesHold(uint32_t Hold, const Task &Who);
  void checkUntil(const RunState &Run, uint32_t Hold, const Task &Doer,
                  ContextIndex Where);
  void release(const RunState &Run, Task &Who, uint32_t Hold, bool Satisfied);
  void breakHoldsOf(const RunState &Run, Task &Who);
  void breakWornHolds(const RunState &Run);
  bool awaitsSignal(const RunState &Run) const;
  bool awaitsRequest(const Choice &Open) const;
  Answer resolveStall(const Choice &Open);
  Answer chooseNextTask(const Choice &Open);

  Span<const format::Hold> Holds;
  format::HoldOutcome *Outcomes;
  Random Chance;
  /// The wear at which a hold holds no more, so that a long run becomes fair.
  uint64_t MostWear;
  /// The option max_delay.
  uint64_t MaxDelay;

  OwnedVector<HoldState> States;
  /// By row: how many holds keep the task back.
  OwnedVector<uint32_t> HoldsOnTask;
  /// By row and hold.
  OwnedVector<Visits> AllVisits;
  /// The sum of HoldsOnTask.
  uint32_t HeldCount = 0;
  /// By row: RunState::WaitedForOutside when the task was last held.
  OwnedVector<uint64_t> WaitedBeforeHold;
  /// For Hold::RunOnRelease: runs ahead of all others, until it blocks or spins
  /// or the next review comes.
  Task *Favoured = nullptr;
  uint64_t FavouredSince = 0;
};

} // namespace impact::rt

#endif
