#include "platform/SpinLock.h"

#include <csignal>

namespace impact::rt {

IMPACT_THREAD_LOCAL HeldSpinLocks ThisThreadsLocks;

IMPACT_NOINLINE void unblockPutOffSignals() {
  uint64_t Signals = exchange(ThisThreadsLocks.PutOffSignals, 0);
  systemCall(SYS_rt_sigprocmask, SIG_UNBLOCK, &Signals, nullptr,
             sizeof Signals);
}

} // namespace impact::rt
