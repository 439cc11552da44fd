// Carries out the plan's holds. A hold pauses a task just before an event and
// lets the others run first, which finds check-then-act bugs. See format::Hold.
#ifndef IMPACT_RT_POLICY_HOLDPOLICY_H
#define IMPACT_RT_POLICY_HOLDPOLICY_H

#include "model/Plan.h"
#include "policy/FairPolicy.h"

namespace impact::rt {

/// Whether the match selects the task's events at that context, leaving aside
/// which occurrence.
bool matchesPlace(const format::EventMatch &Match, const Task &Who,
                  ContextIndex Where);

class HoldPolicy final : public PolicyWrapper {
public:
  /// In steps. After this the others are taken never to come to rest.
  static constexpr uint64_t LongestHold = 20000;
  /// Enough for a task that polls to come round many times, and still quick.
  static constexpr uint32_t MostSleepsOutlasted = 64;

  /// `Fairness` is `Inner` or lies within it.
  HoldPolicy(Policy *Inner, FairPolicy &Fairness, const PlanView &Plan,
             uint64_t Seed);

  Answer choose(const Choice &Open) override;
  void admitted(Task &Newcomer) override;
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
  };
  /// One task's dealings with one hold.
  struct Visits {
    /// How often it has come to the hold's two events.
    uint32_t At, Until;
    bool IsHeld;
  };
  struct HeldTask {
    /// How many holds keep it back, and since which step.
    uint32_t Count;
    uint64_t Since;
  };

  Visits &visitsOf(const Task &Who, uint32_t Hold) const {
    return AllVisits[Who.Row * Holds.size() + Hold];
  }
  bool isHeld(const Task &Who) const { return HeldTasks[Who.Row].Count > 0; }
  /// Returns whether that changed anything.
  bool setHeld(const Task &Who, uint32_t Hold, bool Held);

  bool takesHold(uint32_t Hold, const Task &Who);
  void checkUntil(const RunState &Run, uint32_t Hold, const Task &Doer,
                  ContextIndex Where);
  void release(const RunState &Run, Task &Who, uint32_t Hold, bool Satisfied);
  void breakHoldsOf(const RunState &Run, Task &Who);
  void breakOldHolds(const RunState &Run);
  Task *breakOneHold(const Choice &Open);
  bool isBackgroundRound(const RunState &Run, const Task &Sleeper) const;

  FairPolicy &Fairness;
  Span<const format::Hold> Holds;
  format::HoldOutcome *Outcomes;
  Random Chance;

  OwnedVector<HoldState> States;
  /// By row, and by row and hold.
  OwnedVector<HeldTask> HeldTasks;
  OwnedVector<Visits> AllVisits;
  /// The sum of all tasks' counts.
  uint32_t HeldCount = 0;
  /// The sleeps that have ended while a task was held, and their nanoseconds.
  uint32_t SleepsOutlasted = 0;
  uint64_t TimeOutlasted = 0;
};

} // namespace impact::rt

#endif
