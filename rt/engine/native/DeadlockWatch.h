// Finds deadlocks among threads that run in parallel. The monitor's thread does
// the work, so the program's threads pay only for setting Task::Blocked.
#ifndef IMPACT_RT_ENGINE_NATIVE_DEADLOCKWATCH_H
#define IMPACT_RT_ENGINE_NATIVE_DEADLOCKWATCH_H

#include "model/TaskTable.h"

namespace impact::rt {

class DeadlockWatch {
public:
  /// Reports a deadlock, and ends the process if every thread is part of it.
  void look();

private:
  /// Some tasks that have been found blocked, look after look.
  struct Suspicion {
    uint64_t Fingerprint = 0;
    unsigned Looks = 0;

    /// Whether these tasks have slept at the same events for long enough.
    bool persists(const Vector<Task *> &Blocked);
  };

  Vector<Task *> Blocked;
  Suspicion OfAll, OfSome;
  bool Reported = false;
};

} // namespace impact::rt

#endif
