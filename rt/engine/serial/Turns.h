// Passes the turn between kernel threads. Only the thread that has the turn
// runs; the others are parked. A run that switches often starts the carrier.
#ifndef IMPACT_RT_ENGINE_SERIAL_TURNS_H
#define IMPACT_RT_ENGINE_SERIAL_TURNS_H

#include "model/Task.h"
#include "platform/glibc/Threads.h"

namespace impact::rt {

class Turns {
public:
  void start();

  /// Returns true when the task has been given the turn, and false if that did
  /// not happen within so many nanoseconds.
  bool awaitTurn(Task &Self, uint64_t Nanoseconds);
  /// The end of awaitTurn(), for a thread that has parked without a task.
  void beginTurn(Task &Self);
  void handTo(Task &Next);
  /// For a thread that is ending. The next one first waits until this one is
  /// entirely gone, since what glibc does at a thread's end decides which
  /// addresses later allocations get. `Next` is null if no task is left.
  void handOnForGood(Task *Next);
  ExitWord exitWordOf(uintptr_t Handle) const {
    return ExitWord::of(Handle, ExitWordOffset);
  }
  /// It may start again later.
  void stopCarrier();

  /// The task that runs; or null while the turn is on its way. Any thread may
  /// ask.
  Task *holder() const { return loadAcquire(Holder); }
  void setHolder(Task *Running) { storeRelease(Holder, Running); }

private:
  Task *Holder = nullptr;
  ptrdiff_t ExitWordOffset = 0;
  ExitWord Ending{};
  /// Since the carrier last stopped.
  uint64_t Switches = 0;
};

} // namespace impact::rt

#endif
