// The world beyond the tasks that take turns: other processes, remote peers,
// threads that glibc starts unannounced, and tasks that have lost the turn. It
// lives in real time.
#ifndef IMPACT_RT_MODEL_OUTSIDE_H
#define IMPACT_RT_MODEL_OUTSIDE_H

#include "model/RunState.h"

namespace impact::rt {

class Outside {
public:
  /// Whether virtual time must not run ahead of real time for now.
  virtual bool setsPace(const RunState &Run) = 0;
  /// Whether it might still end a wait.
  virtual bool mayWake(const RunState &Run) = 0;
  /// Whether another process might change memory that a task spins on.
  virtual bool mayWrite() = 0;
  /// Lets a little real time pass, at most `Limit`, and returns how much.
  virtual uint64_t wait(const RunState &Run, uint64_t Limit) = 0;
  /// A task that nobody was seen to create and that asks to take turns; or
  /// null.
  virtual Task *takeAdoptedTask() = 0;

protected:
  ~Outside() = default;
};

} // namespace impact::rt

#endif
