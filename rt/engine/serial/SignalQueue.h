// While tasks take turns, a signal handler may run only on the thread that has
// the turn. A thread's signals wait here for its next one.
#ifndef IMPACT_RT_ENGINE_SERIAL_SIGNALQUEUE_H
#define IMPACT_RT_ENGINE_SERIAL_SIGNALQUEUE_H

#include "platform/glibc/Threads.h"

namespace impact::rt {

class SignalQueue {
public:
  /// Returns false if the queue is full. The thread that has the turn may call
  /// it, and so may a signal handler of the queue's own thread.
  bool push(const siginfo_t &Signal);
  /// Returns false if the queue is empty. Only the queue's own thread calls it.
  bool pop(siginfo_t &Signal);

  void clear() { Queued = Pushed = Popped = 0; }

  bool blocks(int Number) const { return Mask & bitOfSignal(Number); }
  /// A copy of the thread's signal mask, which other threads cannot ask for.
  uint64_t Mask;

private:
  static constexpr uint32_t Capacity = 32;

  /// A bit for each signal in the queue.
  uint64_t Queued;
  uint32_t Pushed, Popped;
  /// The start of each siginfo_t, which holds its sender and value.
  char Signals[Capacity][32];
};

} // namespace impact::rt

#endif
