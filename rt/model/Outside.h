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
  /// The same while no task can run, until the virtual time `Limit` at most.
  /// Returns the virtual time that it then is.
  virtual uint64_t waitWhileIdle(const RunState &Run, uint64_t Now,
                                 uint64_t Limit) {
    return Now + wait(Run, Limit - Now);
  }
  /// Whether a client may send the program a further request at any moment.
  virtual bool mayMakeRequest(const RunState &) { return false; }
  /// In a replay: whether the saved run has nothing left to give before that
  /// virtual time, although the tasks depend on it.
  virtual bool isUsedUpBefore(const RunState &, uint64_t /*Time*/) {
    return false;
  }
  /// Ends such a replay. It does not return.
  virtual void endReplay() {}
  /// A task that nobody was seen to create and that asks to take turns; or
  /// null.
  virtual Task *takeAdoptedTask() = 0;

protected:
  ~Outside() = default;
};

} // namespace impact::rt

#endif
