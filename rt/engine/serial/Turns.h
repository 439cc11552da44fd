// Passes the turn between kernel threads, and notices a thread that never
// passes it on. Only the thread that has the turn runs; the others are parked.
#ifndef IMPACT_RT_ENGINE_SERIAL_TURNS_H
#define IMPACT_RT_ENGINE_SERIAL_TURNS_H

#include "model/Task.h"
#include "platform/glibc/Threads.h"

namespace impact::rt {

class Turns {
public:
  void start();

  /// Returns when the task has been given the turn.
  void park(Task &Self);
  void handTo(Task &Next);
  /// For a thread that is ending. The next one first waits until this one is
  /// entirely gone, since what glibc does at a thread's end decides which
  /// addresses later allocations get.
  void handOnForGood(Task &Next);

  /// Tells the parked threads, which watch the running one, that all is well.
  void heartbeat() { storeRelaxed(Heartbeats, Heartbeats + 1); }
  /// Gives up if the running thread is stuck where Impact cannot see. Threads
  /// without the turn call this at least once a second, and one of them looks.
  void watchRunningThread();

private:
  ptrdiff_t ExitWordOffset = 0;
  ExitWord Ending{};
  /// The chosen thread has yet to wake, which can take long on a loaded
  /// machine.
  bool IsPassing = false;

  uint64_t Heartbeats = 0, HeartbeatsAtLook = 0, TimeOfLook = 0;
  unsigned SecondsComputing = 0, SecondsAsleep = 0;
};

} // namespace impact::rt

#endif
