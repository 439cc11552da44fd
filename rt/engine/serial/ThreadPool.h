// Keeps the threads of one schedule of impact::explore for the next, since to
// start and end a kernel thread costs more than all the rest of a schedule.
//
// A thread is kept only if it has run on the carrier alone, so that the program
// cannot have changed its kernel thread. Any other ends as usual.
#ifndef IMPACT_RT_ENGINE_SERIAL_THREADPOOL_H
#define IMPACT_RT_ENGINE_SERIAL_THREADPOOL_H

#include "engine/KernelThread.h"
#include "platform/glibc/ThreadLocals.h"

namespace impact::rt {

/// Only the thread that has the turn calls these.
class ThreadPool {
public:
  void open();
  /// Ends the threads that it has kept.
  void close();
  void forked() { *this = {}; }
  bool isOpen() const { return IsOpen; }

  /// Starts the thread that the task's `Launch` describes, with the default
  /// attributes. Returns its pthread_t, or 0 if the caller must start it.
  uintptr_t tryStarting(Task &Child);
  /// The program has joined a task whose thread `IsKept`.
  void takeBack(Task &Ended);
  /// The program is about to do something to the task's thread, so it must be
  /// an ordinary one. If it was kept, it has ended when this returns.
  void giveUp(KernelThread &Thread);

  /// Of the threads that are kept, and have no live task.
  uint32_t count() const { return Kept.size(); }
  bool hasNumber(int SystemId) const;

private:
  static void *serve(void *Thread);
  bool keepOrEnd(KernelThread &Own, bool HoldsLocks);
  void end(KernelThread &Thread);

  bool IsOpen = false;
  ThreadLocals Locals;
  Vector<KernelThread *> Kept;
  /// Those of them that have been joined.
  Vector<KernelThread *> Spare;
  /// Records without a thread, for the tasks that hand theirs back.
  Vector<KernelThread *> Blank;
};

} // namespace impact::rt

#endif
