// The runtime's own lock, for sections that never block.
#ifndef IMPACT_RT_PLATFORM_SPINLOCK_H
#define IMPACT_RT_PLATFORM_SPINLOCK_H

#include "platform/Compiler.h"
#include "platform/System.h"

namespace impact::rt {

class SpinLock {
public:
  IMPACT_INLINE void lock() {
    if (IMPACT_UNLIKELY(exchange(Held, true)))
      contend();
  }
  IMPACT_INLINE void unlock() { storeRelease(Held, false); }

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
