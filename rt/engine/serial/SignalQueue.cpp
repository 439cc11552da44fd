#include "engine/serial/SignalQueue.h"

namespace impact::rt {

bool SignalQueue::push(const siginfo_t &Signal) {
  if (loadRelaxed(Pushed) - Popped >= Capacity)
    return false;
  uint64_t Bit = bitOfSignal(Signal.si_signo);
  bool IsQueued = __atomic_fetch_or(&Queued, Bit, __ATOMIC_RELAXED) & Bit;
  if (!IsQueued || isRealTimeSignal(Signal.si_signo))
    __builtin_memcpy(Signals[fetchAdd(Pushed, 1) % Capacity], &Signal,
                     sizeof *Signals);
  return true;
}

bool SignalQueue::pop(siginfo_t &Signal) {
  if (Popped == loadAcquire(Pushed))
    return false;
  Signal = {};
  __builtin_memcpy(&Signal, Signals[Popped++ % Capacity], sizeof *Signals);
  __atomic_fetch_and(&Queued, ~bitOfSignal(Signal.si_signo), __ATOMIC_RELAXED);
  return true;
}

} // namespace impact::rt
