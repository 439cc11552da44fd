// The world beyond a run's tasks: other processes, remote peers, and threads
// that glibc starts unannounced. It lives in real time.
#ifndef IMPACT_RT_MODEL_OUTSIDE_H
#define IMPACT_RT_MODEL_OUTSIDE_H

#include "model/RunState.h"

namespace impact::rt {

class Outside {
public:
  /// Whether virtual time must not run ahead of real time for now.
  virtual bool setsPace(const RunState &Run) = 0;
  /// Whether it might still end a wait. `KnownThreads` is how many of the
  /// process's threads the run accounts for.
  virtual bool mayWake(const RunState &Run, unsigned KnownThreads) = 0;
  /// Whether another process might change memory that a task spins on.
  virtual bool mayWrite() = 0;
  /// Lets a little real time pass, at most `Limit`, and returns how much.
  virtual uint64_t wait(uint64_t Limit) = 0;
  /// A task that nobody was seen to create and that asks to take turns; or
  /// null.
  virtual Task *takeAdoptedTask() = 0;

protected:
  ~Outside() = default;
};

} // namespace impact::rt

#endif
