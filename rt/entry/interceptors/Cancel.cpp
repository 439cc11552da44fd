// Cancellation. glibc only ever sees the deferred kind, so that no thread ends
// inside the runtime. For the asynchronous kind, the scheduler makes the target
// act on the request in serial mode, and a signal does in native mode.
#include "engine/Contender.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"

#include <pthread.h>

using namespace impact::rt;

namespace {

/// glibc's own signal for cancellation, which a program cannot block.
constexpr int CancelSignal = 32;

struct KernelAction {
  void (*Handler)(int, siginfo_t *, void *);
  uint64_t Flags, Restorer, Mask;
};
decltype(KernelAction::Handler) LibraryCancelHandler;

void onCancelSignal(int Number, siginfo_t *Signal, void *Context) {
  if (Signal->si_code != SI_TIMER)
    return LibraryCancelHandler(Number, Signal, Context);
  const Thread *Self = CurrentThread;
  if (Self && Self->Busy)
    return;
  systemCall(SYS_timer_delete, Signal->si_timerid);
  if (Self && Self->CancelsAnywhere)
    testCancellation();
}

/// Signals the thread until it is found outside the runtime. glibc must have
/// installed its handler, as its first pthread_cancel does.
void pursueForCancellation(int SystemId) {
  static SpinLock Installing;
  if (Locked Guard(Installing); !LibraryCancelHandler) {
    KernelAction Action{};
    systemCall(SYS_rt_sigaction, CancelSignal, nullptr, &Action,
               sizeof Action.Mask);
    LibraryCancelHandler = exchange(Action.Handler, onCancelSignal);
    systemCall(SYS_rt_sigaction, CancelSignal, &Action, nullptr,
               sizeof Action.Mask);
  }
  sigevent Notice{};
  Notice.sigev_signo = CancelSignal;
  Notice.sigev_notify = SIGEV_THREAD_ID;
  Notice._sigev_un._tid = SystemId;
  itimerspec Often{asTimespec(200 * Microsecond), {0, 1}};
  if (int Timer = 0;
      systemCall(SYS_timer_create, CLOCK_MONOTONIC, &Notice, &Timer) == 0)
    systemCall(SYS_timer_settime, Timer, 0, &Often, nullptr);
}

/// A request may have come while the thread would not take it.
void catchUpOnCancellation(const Thread *Self) {
  if (Self && !Serial && Self->CancelsAnywhere)
    testCancellation();
}

} // namespace

IMPACT_INTERCEPTOR(int, pthread_cancel, pthread_t Handle) {
  Thread *Self = enterRuntime();
  Thread *Target = Self ? announceInterrupt(*Self, Handle) : nullptr;
  if (Target && Serial)
    ContenderOf[*Target].CancelRequested = true;
  int Result = REAL(pthread_cancel)(Handle);
  if (Target == Self)
    catchUpOnCancellation(Self);
  else if (Target && !Serial && loadAcquire(Target->CancelsAnywhere))
    pursueForCancellation(Target->record().SystemId);
  return Result;
}

IMPACT_INTERCEPTOR(int, pthread_setcanceltype, int Type, int *OldType) {
  Thread *Self = enterRuntime();
  if (!Self ||
      (Type != PTHREAD_CANCEL_ASYNCHRONOUS && Type != PTHREAD_CANCEL_DEFERRED))
    return REAL(pthread_setcanceltype)(Type, OldType);
  bool Was =
      exchange(Self->CancelsAnywhere, Type == PTHREAD_CANCEL_ASYNCHRONOUS);
  if (OldType)
    *OldType = Was ? PTHREAD_CANCEL_ASYNCHRONOUS : PTHREAD_CANCEL_DEFERRED;
  catchUpOnCancellation(Self);
  return 0;
}

IMPACT_INTERCEPTOR(int, pthread_setcancelstate, int State, int *OldState) {
  int Result = REAL(pthread_setcancelstate)(State, OldState);
  catchUpOnCancellation(CurrentThread ? enterRuntime() : nullptr);
  return Result;
}

IMPACT_REAL(void, pthread_testcancel, void);

namespace impact::rt {
void testCancellation() { REAL(pthread_testcancel)(); }
} // namespace impact::rt

// A loop around this call must let the cancelling thread run.
IMPACT_REPLACEMENT(void, pthread_testcancel, void) {
  if (Thread *Self = Serial ? enterRuntime() : nullptr) {
    Operation Yield = makeOperation(Action::Yield);
    perform(*Self, Yield);
  }
  testCancellation();
}
