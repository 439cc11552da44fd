// What an Execution lets its policy see.
#ifndef IMPACT_RT_MODEL_RUNSTATE_H
#define IMPACT_RT_MODEL_RUNSTATE_H

#include "model/Task.h"
#include "platform/Owned.h"

namespace impact::rt {

struct RunState {
  /// The tasks that have been admitted and have not ended, oldest first.
  OwnedVector<Task *> Tasks;
  /// The length of the run so far. A scheduling point counts 1, and a time
  /// slice full of plain accesses a hundred.
  uint64_t Steps = 0;
  /// Its length when all tasks last waited for a client's next request.
  uint64_t StepsAtRest = 0;
  /// Grows whenever a task changes something that another may be spinning on.
  uint64_t Progress = 1;
  /// Turns that spinning tasks have taken since anything else happened.
  uint64_t IdleSpins = 0;
  /// The real nanoseconds that the policy has had the outside waited for.
  uint64_t WaitedForOutside = 0;

  /// The latest `SpinningAt` of any task.
  uint64_t LatestSpinAt = 0;

  bool mayHaveSpinners() const { return LatestSpinAt == Progress; }
  bool isSpinning(const Task &Each) const {
    return Each.Schedule.SpinningAt == Progress;
  }
};

/// A loop that only reads may still be finite. So spinning tasks get this many
/// turns before a hold gives way to them or the clock is hurried.
inline constexpr uint64_t SpinsBeforeStall = 200;

} // namespace impact::rt

#endif
