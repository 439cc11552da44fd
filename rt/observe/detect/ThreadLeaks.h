// Finds threads that have ended when the process exits, and that nobody has
// joined or detached.
#ifndef IMPACT_RT_OBSERVE_DETECT_THREADLEAKS_H
#define IMPACT_RT_OBSERVE_DETECT_THREADLEAKS_H

#include "observe/Observer.h"

namespace impact::rt {

class ThreadLeakDetector : public Observer {
public:
  Interest start();
  void after(Task &Self, Operation &Done);
  void forked();

  /// Call it when the process exits with success. One that fails may have had
  /// no chance to join its threads.
  void reportLeaks();

private:
  /// By row: the task that has ended there, or null.
  PerTask<const Task *> Ended;
};

} // namespace impact::rt

#endif
