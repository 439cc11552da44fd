#include "sched/Signals.h"

namespace impact::rt {
namespace {

struct SignalQueue {
  uint64_t Blocked;
  uint64_t Queued;
  /// Kept only for the latest signal; others are raised as if by kill().
  siginfo_t Latest;
};

PerThread<SignalQueue> SignalQueues;
IMPACT_THREAD_LOCAL Delivery CurrentDelivery;

uint64_t signalBit(int Number) { return uint64_t{1} << (Number - 1); }

} // namespace

void startSignals() { SignalQueues.start(); }

uint64_t &blockedSignals(const Thread &Of) { return SignalQueues[Of].Blocked; }

void queueSignal(Thread &Target, const siginfo_t &Signal) {
  SignalQueue &Queue = SignalQueues[Target];
  Queue.Latest = Signal;
  __atomic_fetch_or(&Queue.Queued, signalBit(Signal.si_signo),
                    __ATOMIC_RELEASE);
  storeRelease(ContenderOf[Target].HasSignals, true);
}

bool queueProcessSignal(const siginfo_t &Signal) {
  for (Contender *Who : Contenders)
    if (!(blockedSignals(*Who->Self) & signalBit(Signal.si_signo))) {
      queueSignal(*Who->Self, Signal);
      return true;
    }
  return false;
}

void noteHandlerRun(bool Restart) {
  CurrentDelivery = {true, CurrentDelivery.Restart && Restart};
}

Delivery deliverSignals(Thread &Self) {
  SignalQueue &Queue = SignalQueues[Self];
  storeRelaxed(ContenderOf[Self].HasSignals, false);
  CurrentDelivery = {false, true};
  while (uint64_t Queued = loadAcquire(Queue.Queued)) {
    int Number = __builtin_ctzl(Queued) + 1;
    __atomic_fetch_and(&Queue.Queued, ~signalBit(Number), __ATOMIC_RELAXED);
    siginfo_t Signal =
        Queue.Latest.si_signo == Number ? Queue.Latest : siginfo_t{};
    Signal.si_signo = Number;
    Self.Busy = false;
    systemCall(SYS_rt_tgsigqueueinfo, systemCall(SYS_getpid),
               systemCall(SYS_gettid), Number, &Signal);
    Self.Busy = true;
  }
  return CurrentDelivery;
}

} // namespace impact::rt
