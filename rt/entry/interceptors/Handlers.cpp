// Signal handlers. The kernel calls a wrapper in place of the program's
// handler, so that the engine can defer a signal that interrupts the runtime.
// In serial mode the handler then runs when its task has the turn.
#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "entry/hooks/Atomics.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"
#include "entry/interceptors/Timers.h"
#include "model/options/Options.h"
#include "observe/Observers.h"
#include "observe/detect/Crash.h"
#include "observe/report/Describe.h"
#include "platform/glibc/Threads.h"

#include <cstring>

IMPACT_REAL(int, sigaction, int, const struct sigaction *, struct sigaction *);

namespace impact::rt {

namespace {

constexpr int CrashSignals[] = {SIGSEGV, SIGBUS,  SIGFPE,
                                SIGILL,  SIGABRT, SIGTRAP};

bool isCrashSignal(int Number) {
  for (int Crash : CrashSignals)
    if (Number == Crash)
      return true;
  return false;
}

void dieOfSignal(int Number, const siginfo_t &Signal) {
  if (Task *Self = CurrentTask; Self && !Self->Busy)
    Self->Latest = Engines.Serial.Skim.latestAccess(Self->Latest);
  // An assertion that fails in a handler is a bug of the handler's own.
  if (Task *Self = CurrentTask;
      Self && Number == SIGABRT && ThisProcess.AlarmTaker &&
      strcmp(calleeName(callerContext(*Self->Cache)), "__assert_fail") != 0)
    reportHangIfInAlarmHandler();
  reportCrash(Signal);
  struct sigaction Default {};
  REAL(sigaction)(Number, &Default, nullptr);
  // Raise the signal again. It stays blocked until this handler returns, so the
  // process dies at the place of the fault.
  systemCall(SYS_tgkill, systemCall(SYS_getpid), systemCall(SYS_gettid),
             Number);
}

/// Whether the thread has brought the signal about just now, by a fault or by a
/// call that sends it.
bool isSynchronous(Task &Self, const siginfo_t &Signal) {
  if (isCrashSignal(Signal.si_signo) || Signal.si_signo == SIGPIPE)
    return true;
  BusyScope Busy(Self);
  const char *Callee = calleeName(callerContext(*Self.Cache));
  return Signal.si_code <= SI_USER && Signal.si_pid == systemCall(SYS_getpid) &&
         (!strcmp(Callee, "raise") || strstr(Callee, "kill"));
}

void callHandler(const struct sigaction &Action, siginfo_t *Signal,
                 void *Context) {
  int Number = Signal->si_signo;
  if (Action.sa_flags & SA_RESETHAND) {
    struct sigaction Default {};
    sigaction(Number, &Default, nullptr);
  }
  KernelThread *Thread = CurrentTask ? CurrentTask->Thread : nullptr;
  if (Thread) {
    // The handler may be on the alternate stack, which an idle home would use.
    Thread->Parked.StaysHome = true;
    ++Thread->HandlersRun;
    Thread->HandlersWithoutRestart += !(Action.sa_flags & SA_RESTART);
  }
  Task *Self = CurrentTask ? enterRuntime() : nullptr;
  if (Self)
    orderSilently(*Self, format::Action::Acquire, SignalChannel);
  else if (CurrentTask)
    observer<RaceDetector>().noteUnseenHandler(SyncObjects.find(SignalChannel));
  // The interrupted code may have stored a call's frame, but not yet its depth.
  // The handler's own calls would overwrite that frame, so save it.
  format::CallStack &Calls = currentCalls();
  uint64_t Depth = Calls.Depth;
  uintptr_t Frame = Calls.Frames[Depth];
  uint32_t Callee = exchange(Calls.Callees[Depth], 0);
  auto Call = [&] {
    showSender(*Signal);
    if (Action.sa_flags & SA_SIGINFO)
      Action.sa_sigaction(Number, Signal, Context);
    else
      Action.sa_handler(Number);
  };
  // The handler is no part of an annotated region that it interrupts.
  Nesting Interrupted = Self ? Self->exchangeNesting({}) : Nesting{};
  if (Self && Options.Detect.SignalUnsafe)
    observer<UnsafeHandlerDetector>().runHandler(
        *Self, Number, ThisProcess.InstalledAt[Number],
        isSynchronous(*Self, *Signal), Call);
  else
    Call();
  if (Self)
    Self->exchangeNesting(Interrupted);
  Calls.Frames[Depth] = Frame;
  Calls.Callees[Depth] = Callee;
}

/// If the thread holds one of the runtime's locks, this blocks the signal and
/// sends it again, as turnsSignalAway() does.
bool waitsForUnlock(const siginfo_t &Signal) {
  if (ThisThreadsLocks.Count == 0)
    return false;
  changeSignalMask(SIG_BLOCK, bitOfSignal(Signal.si_signo));
  ThisThreadsLocks.PutOffSignals |= bitOfSignal(Signal.si_signo);
  resendToCurrentThread(Signal);
  return true;
}

void runHandler(int Number, siginfo_t *Signal, void *Context) {
  TheCarrier.divertSignal(*Signal, *static_cast<ucontext_t *>(Context));
  struct sigaction Action = ThisProcess.Actions[Number];
  if (Action.sa_handler == SIG_DFL)
    return dieOfSignal(Number, *Signal);
  if ((Number == SIGSEGV || Number == SIGBUS) && Signal->si_code > 0 &&
      CurrentTask && isInAtomicAt(*CurrentTask, addressOf(Signal->si_addr))) {
    auto Again = [&] { runHandler(Number, Signal, Context); };
    return callOutsideAtomic(
        *CurrentTask,
        [](void *Call) { (*static_cast<decltype(Again) *>(Call))(); }, &Again);
  }
  auto Handler = [&] {
    bool IsTimeUp = Number == SIGALRM && Signal->si_code == SI_KERNEL &&
                    ThisProcess.HangAtAlarm;
    if (IsTimeUp)
      ThisProcess.AlarmTaker = CurrentTask;
    callHandler(Action, Signal, Context);
    if (IsTimeUp)
      ThisProcess.AlarmTaker = nullptr;
  };
  if (isCrashSignal(Number))
    return Handler();
  if (CurrentTask &&
      (CurrentTask->Busy || loadAcquire(CurrentTask->Thread->Parked.IsIdle)) &&
      engine().deferSignal(*CurrentTask, *Signal))
    return;
  if ((!CurrentTask && turnsSignalAway(*Signal)) || waitsForUnlock(*Signal))
    return void(
        sigaddset(&static_cast<ucontext_t *>(Context)->uc_sigmask, Number));
  if (Task *Self = CurrentTask ? enterRuntime() : nullptr)
    engine().handleSignal(*Self, *Signal, Handler);
  else
    Handler();
}

} // namespace

void setUnwrappedAction(int Number, const struct sigaction *Action,
                        struct sigaction *Old) {
  REAL(sigaction)(Number, Action, Old);
}

void catchCrashes() {
  for (int Number : CrashSignals)
    if (struct sigaction Current{}; sigaction(Number, nullptr, &Current) == 0)
      sigaction(Number, &Current, nullptr);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, sigaction, int Number, const struct sigaction *Action,
                   struct sigaction *Old) {
  if (Number <= 0 || Number >= NSIG)
    return failWith(EINVAL);
  // Such a child has handlers of its own, but its parent's table of them.
  if (isOnBorrowedThread())
    return REAL(sigaction)(Number, Action, Old);
  if (Task *Self = Number == SIGSYS && Action && CurrentTask ? enterRuntime()
                                                             : nullptr) {
    BusyScope Busy(*Self);
    Engines.Serial.turns().stopCarrier();
    TheCarrier.giveUpSignal();
  }
  struct sigaction Before = ThisProcess.Actions[Number];
  struct sigaction Wrapped {};
  if (Action) {
    Wrapped = *Action;
    bool Handles =
        Action->sa_handler != SIG_DFL && Action->sa_handler != SIG_IGN;
    if (Handles || (Action->sa_handler == SIG_DFL && isCrashSignal(Number))) {
      ThisProcess.Actions[Number] = *Action;
      Wrapped.sa_sigaction = runHandler;
      Wrapped.sa_flags = (Action->sa_flags | SA_SIGINFO) & ~SA_RESETHAND;
    }
    ThisProcess.HasAsynchronousHandler |= Handles && !isCrashSignal(Number);
    if (Task *Self = CurrentTask ? enterRuntime() : nullptr) {
      orderSilently(*Self, impact::rt::Action::Release, SignalChannel);
      BusyScope Busy(*Self);
      ThisProcess.InstalledAt[Number] = callerContext(*Self->Cache);
    }
  }
  int Result = REAL(sigaction)(Number, Action ? &Wrapped : nullptr, Old);
  if (Result == 0 && Old && Old->sa_sigaction == runHandler)
    *Old = Before;
  return Result;
}

static sighandler_t installHandler(int Number, sighandler_t Handler,
                                   int Flags) {
  if (Handler == SIG_ERR)
    return errno = EINVAL, SIG_ERR;
  struct sigaction Action {};
  struct sigaction Old {};
  Action.sa_handler = Handler;
  Action.sa_flags = Flags;
  if (!(Flags & SA_NODEFER))
    sigaddset(&Action.sa_mask, Number);
  return impact_sigaction(Number, &Action, &Old) == 0 ? Old.sa_handler
                                                      : SIG_ERR;
}

IMPACT_REPLACEMENT(sighandler_t, signal, int Number, sighandler_t Handler) {
  bool Interrupts = sigismember(&ThisProcess.Interrupting, Number) == 1;
  return installHandler(Number, Handler, Interrupts ? 0 : SA_RESTART);
}

IMPACT_REPLACEMENT(sighandler_t, bsd_signal, int Number, sighandler_t Handler) {
  return impact_signal(Number, Handler);
}

IMPACT_REPLACEMENT(int, siginterrupt, int Number, int Interrupts) {
  struct sigaction Action {};
  if (impact_sigaction(Number, nullptr, &Action) != 0)
    return -1;
  (Interrupts ? sigaddset : sigdelset)(&ThisProcess.Interrupting, Number);
  Action.sa_flags =
      (Action.sa_flags & ~SA_RESTART) | (Interrupts ? 0 : SA_RESTART);
  return impact_sigaction(Number, &Action, nullptr);
}

IMPACT_REPLACEMENT(sighandler_t, sigset, int Number, sighandler_t Handler) {
  struct sigaction Action {};
  struct sigaction Old {};
  Action.sa_handler = Handler;
  bool Blocks = Handler == SIG_HOLD;
  sigset_t Only{}, Before{};
  if (sigaddset(&Only, Number) != 0 ||
      impact_sigaction(Number, Blocks ? nullptr : &Action, &Old) != 0)
    return SIG_ERR;
  pthread_sigmask(Blocks ? SIG_BLOCK : SIG_UNBLOCK, &Only, &Before);
  return sigismember(&Before, Number) ? SIG_HOLD : Old.sa_handler;
}

// What signal() means in strict ISO C.
IMPACT_REPLACEMENT(sighandler_t, __sysv_signal, int Number,
                   sighandler_t Handler) {
  return installHandler(Number, Handler, SA_RESETHAND | SA_NODEFER);
}

IMPACT_REPLACEMENT(sighandler_t, sysv_signal, int Number,
                   sighandler_t Handler) {
  return impact___sysv_signal(Number, Handler);
}

// The handler returns through glibc's restorer, in place of the caller's.
IMPACT_SYSTEM_CALL(rt_sigaction, int Number, const KernelAction *Action,
                   KernelAction *Old, size_t Size) {
  if (Size != sizeof Action->Mask || Number <= 0 || Number >= NSIG ||
      !(bitOfSignal(Number) & ProgramSignals))
    return realSyscall(SYS_rt_sigaction, Number, Action, Old, Size);
  struct sigaction Wanted {};
  struct sigaction Before {};
  if (Action) {
    Wanted.sa_sigaction = Action->Handler;
    Wanted.sa_flags = static_cast<int>(Action->Flags);
    Wanted.sa_restorer = Action->Restorer;
    Wanted.sa_mask = setOf(Action->Mask);
  }
  int Result = impact_sigaction(Number, Action ? &Wanted : nullptr, &Before);
  if (Result == 0 && Old)
    *Old = {Before.sa_sigaction, static_cast<unsigned>(Before.sa_flags),
            Before.sa_restorer, bitsOf(&Before.sa_mask)};
  return Result;
}
