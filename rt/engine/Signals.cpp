#include "engine/Signals.h"

namespace impact::rt {
namespace {

/// The turn's holder and the thread's own handlers add; the thread takes.
struct SignalQueue {
  static constexpr uint32_t Capacity = 32;
  uint64_t Blocked;
  uint64_t Queued;
  uint32_t Added, Taken;
  /// The start of each siginfo_t, which holds its sender and value.
  char Signals[Capacity][32];
};

PerThread<SignalQueue> SignalQueues;
IMPACT_THREAD_LOCAL Delivery CurrentDelivery;

uint64_t signalBit(int Number) { return uint64_t{1} << (Number - 1); }

} // namespace

void startSignals() { SignalQueues.start(); }

uint64_t &blockedSignals(const Thread &Of) { return SignalQueues[Of].Blocked; }

bool queueSignal(Thread &Target, const siginfo_t &Signal) {
  SignalQueue &Queue = SignalQueues[Target];
  if (loadRelaxed(Queue.Added) - Queue.Taken >= SignalQueue::Capacity)
    return false;
  uint64_t Bit = signalBit(Signal.si_signo);
  // Only real-time signals count more than once.
  if (!(__atomic_fetch_or(&Queue.Queued, Bit, __ATOMIC_RELAXED) & Bit) ||
      Signal.si_signo >= __SIGRTMIN)
    __builtin_memcpy(
        Queue.Signals[fetchAdd(Queue.Added, 1) % SignalQueue::Capacity],
        &Signal, sizeof *Queue.Signals);
  storeRelease(ContenderOf[Target].HasSignals, true);
  return true;
}

bool queueProcessSignal(const siginfo_t &Signal) {
  for (Contender *Who : Contenders)
    if (!(blockedSignals(*Who->Self) & signalBit(Signal.si_signo)) &&
        queueSignal(*Who->Self, Signal))
      return true;
  return false;
}

void noteHandlerRun(bool Restart) {
  CurrentDelivery = {true, CurrentDelivery.Restart && Restart};
}

Delivery deliverSignals(Thread &Self) {
  SignalQueue &Queue = SignalQueues[Self];
  storeRelaxed(ContenderOf[Self].HasSignals, false);
  CurrentDelivery = {false, true};
  while (Queue.Taken != loadAcquire(Queue.Added)) {
    siginfo_t Signal{};
    __builtin_memcpy(&Signal,
                     Queue.Signals[Queue.Taken++ % SignalQueue::Capacity],
                     sizeof *Queue.Signals);
    int Number = Signal.si_signo;
    __atomic_fetch_and(&Queue.Queued, ~signalBit(Number), __ATOMIC_RELAXED);
    Self.Busy = false;
    systemCall(SYS_rt_tgsigqueueinfo, systemCall(SYS_getpid),
               systemCall(SYS_gettid), Number, &Signal);
    Self.Busy = true;
  }
  return CurrentDelivery;
}

} // namespace impact::rt
