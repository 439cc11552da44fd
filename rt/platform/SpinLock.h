// The runtime's own lock, for sections that never block.
#ifndef IMPACT_RT_PLATFORM_SPINLOCK_H
#define IMPACT_RT_PLATFORM_SPINLOCK_H

#include "platform/Compiler.h"
#include "platform/System.h"

namespace impact::rt {

/// A signal handler may wait for another thread, as a garbage collector's does.
/// So none may run while its thread holds a lock that the other could need.
struct HeldSpinLocks {
  uint32_t Count;
  /// The signals that have come meanwhile. They are blocked, and pending again.
  uint64_t PutOffSignals;
};
extern IMPACT_THREAD_LOCAL HeldSpinLocks ThisThreadsLocks;
void unblockPutOffSignals();

class SpinLock {
public:
  IMPACT_INLINE void lock() {
    ++ThisThreadsLocks.Count;
    if (IMPACT_UNLIKELY(exchange(Held, true)))
      contend();
  }
  IMPACT_INLINE void unlock() {
    storeRelease(Held, false);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    uint32_t Left = --ThisThreadsLocks.Count;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    if (IMPACT_UNLIKELY(ThisThreadsLocks.PutOffSignals) && Left == 0)
      unblockPutOffSignals();
  }
  /// For the child of a fork, where its holder is gone.
  void reset() { Held = false; }

private:
  IMPACT_NOINLINE void contend() {
    constexpr unsigned SpinsBeforeYield = 100;
    for (unsigned Spins = 0; loadRelaxed(Held) || exchange(Held, true); ++Spins)
      if (Spins < SpinsBeforeYield)
        relaxProcessor();
      else
        systemCall(SYS_sched_yield);
  }

  bool Held = false;
};

class Locked {
public:
  explicit Locked(SpinLock &Lock) : Lock(Lock) { Lock.lock(); }
  ~Locked() { Lock.unlock(); }
  Locked(const Locked &) = delete;

private:
  SpinLock &Lock;
};

} // namespace impact::rt

#endif
