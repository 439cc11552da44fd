// The option noise=auto. It holds (pauses) a task just before an event, until
// another task arrives at a conflicting event. That is called a match. It
// chooses where to hold by the conflicts that it has seen so far.
#ifndef IMPACT_RT_ENGINE_NOISE_AUTONOISE_H
#define IMPACT_RT_ENGINE_NOISE_AUTONOISE_H

#include "engine/noise/ConflictHistory.h"
#include "engine/noise/NoiseOptions.h"
#include "model/Conflict.h"
#include "model/TaskTable.h"
#include "platform/Allocated.h"

namespace impact::rt {

/// Thread-safe.
class AutoNoise : public Allocated {
public:
  explicit AutoNoise(const NoiseSettings &Noise);

  /// Learns from the event, and may hold the task. `Setting` is null where
  /// there must be no noise.
  void before(Task &Self, const Operation &Next, const NoiseSetting *Setting,
              Random &Chance);
  void forked();

private:
  /// The other threads read this without a lock.
  struct HeldTask {
    const Task *Who;
    /// When no task can run, the hold with the lowest rank ends first: the
    /// least promising one, and among equals the latest. It is 0 until the
    /// other fields are set.
    uint64_t Rank;
    Footprint Touched;
    /// The latest lock that it has taken exclusively, or null.
    const SyncObject *Lock;
    /// Events of other tasks since the hold began.
    uint32_t Passed;
    Action What;
    /// Another task has come to a conflicting event.
    bool Matched;
  };

  bool matchHeldTasks(const Task &Self, const Operation &Next);
  uint64_t reserveBudget(uint64_t Wanted, uint64_t Percent);
  bool isStalled(const Task &Other, uint64_t Rank) const;
  bool allOthersAreStalled(const Task &Self, uint64_t Rank) const;
  HeldTask *claimEntry(const Task &Self);
  bool holdUntilMatched(Task &Self, const Operation &Next, uint64_t Longest,
                        uint64_t Share);
  void yieldWithinBudget(Task &Self);
  uint64_t budgetShareForHold(const ContextHistory &History, Action What,
                              bool FollowsMatch, Random &Chance) const;

  const NoiseSettings &Noise;
  ConflictHistory Conflicts;
  HeldTask HeldTasks[8] = {};
  uint64_t HoldsSoFar = 0;
  uint32_t HoldsNow = 0;
  /// Nanoseconds of the budget that are used up, or reserved by current holds.
  uint64_t NoiseSpent = 0;
  /// The task's previous event matched a held task.
  PerTask<bool> JustMatched;
};

} // namespace impact::rt

#endif
