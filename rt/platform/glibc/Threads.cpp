#include "platform/glibc/Threads.h"

#include "platform/SpinLock.h"
#include "platform/System.h"

#include <cerrno>
#include <linux/futex.h>
#include <sched.h>

// glibc's other names for clone and sigaction, which are not intercepted.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" int __clone(int (*)(void *), void *, int, void *, ...);
extern "C" int __sigaction(int, const struct sigaction *, struct sigaction *);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace impact::rt {

IMPACT_REAL(void, pthread_testcancel, void);

namespace {

/// glibc keeps this signal for cancellation, and the next one for setuid.
constexpr int CancelSignal = 32;

constinit struct {
  SpinLock Installing;
  decltype(KernelAction::Handler) LibraryHandler;
  bool (*IsReady)();
  void (*Act)();
} CancelHandlers{};

void onCancelSignal(int Number, siginfo_t *Signal, void *Context) {
  if (Signal->si_code != SI_TIMER)
    return CancelHandlers.LibraryHandler(Number, Signal, Context);
  if (!CancelHandlers.IsReady())
    return;
  systemCall(SYS_timer_delete, Signal->si_timerid);
  CancelHandlers.Act();
}

} // namespace

bool startRuntimeThread(void *(*Body)(void *), void *Argument) {
  uint64_t Before = changeSignalMask(SIG_SETMASK, ProgramSignals);
  pthread_t Handle{};
  bool Started = REAL(pthread_create)(&Handle, nullptr, Body, Argument) == 0;
  if (Started)
    REAL(pthread_detach)(Handle);
  changeSignalMask(SIG_SETMASK, Before);
  return Started;
}

int startBareThread(int (*Body)(void *), void *Argument, void *StackEnd,
                    int &SystemId) {
  constexpr int Flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND |
                        CLONE_THREAD | CLONE_SYSVSEM | CLONE_PARENT_SETTID |
                        CLONE_CHILD_CLEARTID;
  int SavedError = errno;
  uint64_t Before = changeSignalMask(SIG_SETMASK, UINT64_MAX);
  int Started =
      __clone(Body, StackEnd, Flags, Argument, &SystemId, nullptr, &SystemId);
  changeSignalMask(SIG_SETMASK, Before);
  errno = SavedError;
  return Started;
}

bool hasDefaultAction(int Number) {
  struct sigaction Current {};
  return __sigaction(Number, nullptr, &Current) == 0 &&
         Current.sa_handler == SIG_DFL;
}

void setSignalHandler(int Number, void (*Handler)(int, siginfo_t *, void *)) {
  struct sigaction Action {};
  Action.sa_sigaction = Handler;
  Action.sa_flags = Handler ? SA_SIGINFO | SA_ONSTACK : 0;
  Action.sa_mask = setOf(Handler ? UINT64_MAX : 0);
  __sigaction(Number, &Action, nullptr);
}

uint64_t changeSignalMask(int How, uint64_t Bits) {
  uint64_t Before = 0;
  systemCall(SYS_rt_sigprocmask, How, &Bits, &Before, sizeof Before);
  return Before;
}

uint64_t pendingSignals() {
  uint64_t Pending = 0;
  systemCall(SYS_rt_sigpending, &Pending, sizeof Pending);
  return Pending;
}

void resendToProcess(const siginfo_t &Signal) {
  // Any thread's number stands for its process here, and only with its own may
  // a thread pass on every kind of siginfo_t.
  if (systemCall(SYS_rt_sigqueueinfo, currentSystemId(), Signal.si_signo,
                 &Signal) != 0)
    systemCall(SYS_kill, systemCall(SYS_getpid), Signal.si_signo);
}

void resendToCurrentThread(const siginfo_t &Signal) {
  systemCall(SYS_rt_tgsigqueueinfo, systemCall(SYS_getpid), currentSystemId(),
             Signal.si_signo, &Signal);
}

ExitWord ExitWord::of(pthread_t Handle, ptrdiff_t Offset) {
  if (Offset < 0)
    return {};
  const int *Word = reinterpret_cast<const int *>(Handle) + Offset;
  return {Word, *Word};
}

void ExitWord::awaitClearing() const {
  timespec Limit = asTimespec(Second);
  while (Address && systemCallOnAnyThread(SYS_futex, Address, FUTEX_WAIT,
                                          SystemId, &Limit) == -EINTR) {
  }
}

void testCancellation() { REAL(pthread_testcancel)(); }

bool cancellationIsEnabled() {
  int State = 0;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &State);
  pthread_setcancelstate(State, nullptr);
  return State == PTHREAD_CANCEL_ENABLE;
}

void interruptUntil(int SystemId, bool (*IsReady)(), void (*Act)()) {
  if (Locked Guard(CancelHandlers.Installing); !CancelHandlers.LibraryHandler) {
    KernelAction Action{};
    systemCall(SYS_rt_sigaction, CancelSignal, nullptr, &Action,
               sizeof Action.Mask);
    CancelHandlers.LibraryHandler = exchange(Action.Handler, onCancelSignal);
    CancelHandlers.IsReady = IsReady;
    CancelHandlers.Act = Act;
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

} // namespace impact::rt
