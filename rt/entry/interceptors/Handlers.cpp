// Signal handlers. Each runs inside a wrapper, which in serial mode puts it off
// until its thread has the turn.
#include "engine/Signals.h"
#include "entry/hooks/Atomics.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/Signals.h"
#include "observe/detect/Crash.h"
#include "observe/detect/HiddenOrder.h"

IMPACT_REAL(int, sigaction, int, const struct sigaction *, struct sigaction *);

namespace impact::rt {

IMPACT_THREAD_LOCAL unsigned HandlersRun;

namespace {

constexpr int CrashSignals[] = {SIGSEGV, SIGBUS,  SIGFPE,
                                SIGILL,  SIGABRT, SIGTRAP};

/// What the program has asked for, where the kernel has the wrapper instead.
struct sigaction ProgramActions[NSIG];
bool HasAsynchronousHandler;

bool isCrashSignal(int Number) {
  for (int Crash : CrashSignals)
    if (Number == Crash)
      return true;
  return false;
}

void dieOfSignal(int Number, const siginfo_t &Signal) {
  reportCrash(Signal);
  struct sigaction Default {};
  REAL(sigaction)(Number, &Default, nullptr);
  // It is blocked until this handler returns, to the place of the fault.
  systemCall(SYS_tgkill, systemCall(SYS_getpid), systemCall(SYS_gettid),
             Number);
}

void runHandler(int Number, siginfo_t *Signal, void *Context) {
  struct sigaction Action = ProgramActions[Number];
  if (Action.sa_handler == SIG_DFL)
    return dieOfSignal(Number, *Signal);
  if ((Number == SIGSEGV || Number == SIGBUS) && Signal->si_code > 0 &&
      CurrentThread &&
      isInAtomicAt(*CurrentThread, addressOf(Signal->si_addr))) {
    auto Again = [&] { runHandler(Number, Signal, Context); };
    return callOutsideAtomic(
        *CurrentThread,
        [](void *Call) { (*static_cast<decltype(Again) *>(Call))(); }, &Again);
  }
  if (Serial && CurrentThread && CurrentThread->Busy &&
      !isCrashSignal(Number)) {
    queueSignal(*CurrentThread, *Signal);
    return;
  }

  if (Action.sa_flags & SA_RESETHAND) {
    struct sigaction Default {};
    sigaction(Number, &Default, nullptr);
  }
  ++HandlersRun;
  noteHandlerRun(Action.sa_flags & SA_RESTART);
  Thread *Self = CurrentThread ? enterRuntime() : nullptr;
  if (Self)
    orderSilently(*Self, format::Action::Acquire, SignalChannel);
  else if (CurrentThread)
    noteUnseenHandler(findSyncObject(SignalChannel));
  // The interrupted code may be between the two halves of a call's entry.
  uint64_t Depth = __impact_calls.Depth;
  uintptr_t Frame = __impact_calls.Frames[Depth];
  if (Action.sa_flags & SA_SIGINFO)
    Action.sa_sigaction(Number, Signal, Context);
  else
    Action.sa_handler(Number);
  __impact_calls.Frames[Depth] = Frame;
}

} // namespace

void setUnwrappedAction(int Number, const struct sigaction *Action,
                        struct sigaction *Old) {
  REAL(sigaction)(Number, Action, Old);
}

bool mayGetOutsideSignal() { return HasAsynchronousHandler && !Driven; }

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
  struct sigaction Before = ProgramActions[Number];
  struct sigaction Wrapped {};
  if (Action) {
    Wrapped = *Action;
    bool Handles =
        Action->sa_handler != SIG_DFL && Action->sa_handler != SIG_IGN;
    if (Handles || (Action->sa_handler == SIG_DFL && isCrashSignal(Number))) {
      ProgramActions[Number] = *Action;
      Wrapped.sa_sigaction = runHandler;
      Wrapped.sa_flags = (Action->sa_flags | SA_SIGINFO) & ~SA_RESETHAND;
    }
    HasAsynchronousHandler |= Handles && !isCrashSignal(Number);
    if (Thread *Self = CurrentThread ? enterRuntime() : nullptr)
      orderSilently(*Self, impact::rt::Action::Release, SignalChannel);
  }
  int Result = REAL(sigaction)(Number, Action ? &Wrapped : nullptr, Old);
  if (Result == 0 && Old && Old->sa_sigaction == runHandler)
    *Old = Before;
  return Result;
}

static sighandler_t installHandler(int Number, sighandler_t Handler,
                                   int Flags) {
  struct sigaction Action {};
  struct sigaction Old {};
  Action.sa_handler = Handler;
  Action.sa_flags = Flags;
  return impact_sigaction(Number, &Action, &Old) == 0 ? Old.sa_handler
                                                      : SIG_ERR;
}

IMPACT_REPLACEMENT(sighandler_t, signal, int Number, sighandler_t Handler) {
  return installHandler(Number, Handler, SA_RESTART);
}

// What signal() means in strict ISO C.
IMPACT_REPLACEMENT(sighandler_t, __sysv_signal, int Number,
                   sighandler_t Handler) {
  return installHandler(Number, Handler, SA_RESETHAND | SA_NODEFER);
}
