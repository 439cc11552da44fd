// Sending signals, masking them and waiting for them.
#include "entry/interceptors/Signals.h"

#include "engine/Lifecycle.h"
#include "engine/Modes.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Descriptors.h"
#include "entry/interceptors/Interceptor.h"
#include "entry/interceptors/OutsideCall.h"
#include "platform/glibc/Threads.h"

#include <unistd.h>

IMPACT_REAL(int, pthread_sigmask, int, const sigset_t *, sigset_t *);

namespace impact::rt {
namespace {

int changeMask(int How, const sigset_t *Mask, sigset_t *Old) {
  if (Task *Self = Mask && CurrentTask ? enterRuntime() : nullptr)
    engine().catchUpOnSignals(*Self);
  int Error = REAL(pthread_sigmask)(How, Mask, Old);
  if (Mask)
    engine().noteSignalMask();
  return Error;
}

pid_t ownProcess() { return static_cast<pid_t>(systemCall(SYS_getpid)); }

siginfo_t describeSignal(int Number, int Code, sigval Value = {}) {
  siginfo_t Signal{};
  Signal.si_value = Value;
  Signal.si_signo = Number;
  Signal.si_code = Code;
  Signal.si_pid = ownProcess();
  Signal.si_uid = getuid();
  return Signal;
}

bool canBeQueued(int Number) {
  return isSerial() && Number > 0 && Number < NSIG && Number != SIGKILL &&
         Number != SIGSTOP && bitOfSignal(Number) & ProgramSignals;
}

void performInterrupt(Task &Self, ThreadIndex Target) {
  Operation Interrupt = operationOn(Self, Action::Interrupt,
                                    reinterpret_cast<void *>(SignalChannel));
  Interrupt.Object = Target;
  Interrupt.Orders = Interrupt.Changed = true;
  perform(Self, Interrupt);
  // A signalfd may be what receives the signal.
  orderSilently(Self, Action::Release, AnyChannel);
  engine().noteKernelChange();
}

Task *findLiveTask(Task &Self, pthread_t Handle) {
  BusyScope Busy(Self);
  Locked Guard(Tasks.Lock);
  Task *Target = findTask(Handle);
  if (Target)
    Engines.Serial.Pool.giveUp(*Target->Thread);
  return Target && !Target->Finished ? Target : nullptr;
}

/// These two return false if the kernel is to send the signal.
bool signalThread(pthread_t Handle, const siginfo_t &Signal) {
  Task *Self = enterRuntime();
  Task *Target = Self ? announceInterrupt(*Self, Handle) : nullptr;
  return Target && Target != Self && canBeQueued(Signal.si_signo) &&
         SerialEngine::queueSignal(*Target, Signal);
}

bool signalProcess(pid_t Process, const siginfo_t &Signal) {
  Task *Self = enterRuntime();
  if (!Self || Inputs.realId(Process) != ownProcess())
    return false;
  performInterrupt(*Self, 0);
  if (!canBeQueued(Signal.si_signo) ||
      !Engines.Serial.queueProcessSignal(Signal))
    return false;
  // A signal that the sender itself takes must be handled before the call
  // returns.
  engine().catchUpOnSignals(*Self);
  return true;
}

/// Sends a signal that is not just for this process. `Real` does that, to the
/// target that it is given. A replay reaches only its own processes: by now the
/// saved ID of any other may be a stranger's.
int signalOthers(pid_t Shown, FunctionRef<int(pid_t)> Real) {
  pid_t Target = Inputs.realTarget(Shown);
  Task *Self = Inputs.isOn() ? enterRuntime() : nullptr;
  if (!Self || Target == ownProcess() || Target == 0 ||
      Target == -systemCall(SYS_getpgid, 0))
    return Real(Target);
  noteOutsideInput();
  OutsideCall Call(*Self, InputKind::Kill);
  bool Sends =
      !Call.isReplayed() || Inputs.isShownId(Shown < 0 ? -Shown : Shown);
  long Result = Sends ? asKernelResult(Real(Target)) : -ESRCH;
  return asLibraryResult(Call.finish(Result, OnlyResult));
}

/// 0 if the thread is unknown.
pthread_t handleOf(pid_t SystemId) {
  const Task *Found = findTaskOfThread(SystemId);
  return Found ? Found->Thread->Handle : 0;
}

Operation signalReceipt(Task &Self) {
  return operationOn(Self, Action::Receive,
                     reinterpret_cast<void *>(SignalChannel));
}

/// `Real` takes a signal of the set, with the timeout that it is given.
int awaitSignal(const sigset_t *Set, siginfo_t *Signal, const timespec *Time,
                FunctionRef<int(siginfo_t *, const timespec *)> Real) {
  Task *Self = enterRuntime();
  if (!Self || !Set || (Time && !isValidDuration(*Time)))
    return Real(Signal, Time);
  auto IsPending = [](const Wait &Until) {
    return (pendingSignals() & Until.Value) != 0;
  };
  Wait Until{IsPending, nullptr, bitsOf(Set), virtualTimeAfter(Time),
             Wait::AsksKernel | Wait::Cancellable | Wait::Interruptible |
                 Wait::Outside};
  Operation Receive = signalReceipt(*Self);
  OutsideCall Call(*Self, InputKind::SignalWait);
  timespec AtOnce{};
  siginfo_t Unwanted{}, &Taken = Signal ? *Signal : Unwanted;
  long Result = -EINTR;
  if (Call.isReplayed())
    Call.awaitSaved(Receive, &Until);
  else if (WaitResult Outcome = approach(*Self, Receive, &Until);
           Outcome != WaitResult::Interrupted)
    Result = asKernelResult(
        Real(&Taken, Outcome == WaitResult::LeftToCaller ? Time : &AtOnce));
  if (Result > 0 && isFromOtherProcess(Taken))
    noteOutsideInput();
  Result = Call.finish(Result, [&](InputData &Data) {
    if (Data.Result <= 0 || Data.Result >= NSIG)
      return;
    Data.value(Taken);
    // A signal of the process's own has really been sent, and its value may be
    // an address.
    uint64_t Only = bitOfSignal(static_cast<int>(Data.Result));
    if (siginfo_t Pending{}; Data.saved() &&
                             systemCall(SYS_rt_sigtimedwait, &Only, &Pending,
                                        &AtOnce, sizeof Only) > 0 &&
                             Taken.si_code < SI_USER)
      Taken.si_value = Pending.si_value;
  });
  if (Result > 0)
    showSender(Taken);
  Receive.Flags |= Result < 0 ? Event::Failed : 0;
  Receive.Changed = Result > 0;
  commit(*Self, Receive);
  return asLibraryResult(Result);
}

/// Waits until a signal handler has run. Returns false if the caller must make
/// the real call for that.
bool awaitHandler(const sigset_t *Mask) {
  Task *Self = isSerial() ? enterRuntime() : nullptr;
  if (!Self)
    return false;
  Operation Receive = signalReceipt(*Self);
  approachWithMask(
      *Self, Receive,
      {.Flags = Wait::Cancellable | Wait::Interruptible | Wait::Outside}, Mask);
  commit(*Self, Receive);
  return true;
}

} // namespace

void showSender(siginfo_t &Signal) {
  if (Signal.si_code == SI_USER || Signal.si_code == SI_QUEUE ||
      Signal.si_code == SI_TKILL || Signal.si_signo == SIGCHLD)
    Signal.si_pid = Inputs.shownId(Signal.si_pid);
}

WaitResult approachWithMask(Task &Self, Operation &Next, const Wait &Until,
                            const sigset_t *Mask) {
  // If the kernel does the waiting, the real call changes the mask itself.
  if (!Mask || !isSerial())
    return approach(Self, Next, &Until);
  // A handler that runs under the old mask comes before the call.
  enterWait(Self, Next);
  engine().catchUpOnSignals(Self);
  unsigned Before = Self.Thread->HandlersRun;
  sigset_t Old;
  changeMask(SIG_SETMASK, Mask, &Old);
  // If the new mask has unblocked a pending signal, its handler has run by now.
  bool Interrupted = Self.Thread->HandlersRun != Before;
  WaitResult Result = approach(Self, Next, Interrupted ? nullptr : &Until);
  changeMask(SIG_SETMASK, &Old, nullptr);
  return Interrupted ? WaitResult::Interrupted : Result;
}

long withSignalSet(const uint64_t *Bits, size_t Size,
                   FunctionRef<long(const sigset_t *)> Use) {
  if (!Bits)
    return Use(nullptr);
  if (Size != sizeof *Bits)
    return failWith(EINVAL);
  sigset_t Set = setOf(*Bits);
  return Use(&Set);
}

Task *announceInterrupt(Task &Self, pthread_t Handle) {
  Task *Target = findLiveTask(Self, Handle);
  if (Target)
    performInterrupt(Self, Target->Index);
  return Target ? findLiveTask(Self, Handle) : nullptr;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, pthread_sigmask, int How, const sigset_t *Mask,
                   sigset_t *Old) {
  return changeMask(How, Mask, Old);
}

IMPACT_REPLACEMENT(int, sigprocmask, int How, const sigset_t *Mask,
                   sigset_t *Old) {
  int Error = changeMask(How, Mask, Old);
  return Error ? failWith(Error) : 0;
}

IMPACT_INTERCEPTOR(int, pthread_kill, pthread_t Handle, int Number) {
  return signalThread(Handle, describeSignal(Number, SI_TKILL))
             ? 0
             : REAL(pthread_kill)(Handle, Number);
}

IMPACT_INTERCEPTOR(int, pthread_sigqueue, pthread_t Handle, int Number,
                   sigval Value) {
  return signalThread(Handle, describeSignal(Number, SI_QUEUE, Value))
             ? 0
             : REAL(pthread_sigqueue)(Handle, Number, Value);
}

IMPACT_INTERCEPTOR(int, tgkill, pid_t Process, pid_t SystemId, int Number) {
  SystemId = Inputs.realId(SystemId);
  return Inputs.realId(Process) == ownProcess() &&
                 signalThread(handleOf(SystemId),
                              describeSignal(Number, SI_TKILL))
             ? 0
             : signalOthers(Process, [&](pid_t Target) {
                 return REAL(tgkill)(Target, SystemId, Number);
               });
}

IMPACT_INTERCEPTOR(int, kill, pid_t Process, int Number) {
  return signalProcess(Process, describeSignal(Number, SI_USER))
             ? 0
             : signalOthers(Process, [&](pid_t Target) {
                 return REAL(kill)(Target, Number);
               });
}

IMPACT_REPLACEMENT(int, killpg, pid_t Group, int Number) {
  return Group < 0 ? failWith(EINVAL) : impact_kill(-Group, Number);
}

IMPACT_INTERCEPTOR(int, sigqueue, pid_t Process, int Number, sigval Value) {
  return signalProcess(Process, describeSignal(Number, SI_QUEUE, Value))
             ? 0
             : signalOthers(Process, [&](pid_t Target) {
                 return REAL(sigqueue)(Target, Number, Value);
               });
}

IMPACT_INTERCEPTOR(int, sigtimedwait, const sigset_t *Set, siginfo_t *Signal,
                   const timespec *Time) {
  return awaitSignal(Set, Signal, Time,
                     [&](siginfo_t *Into, const timespec *Limit) {
                       return REAL(sigtimedwait)(Set, Into, Limit);
                     });
}

IMPACT_REPLACEMENT(int, sigwaitinfo, const sigset_t *Set, siginfo_t *Signal) {
  return impact_sigtimedwait(Set, Signal, nullptr);
}

IMPACT_REPLACEMENT(int, sigwait, const sigset_t *Set, int *Number) {
  int SavedError = errno;
  int Result = 0;
  while ((Result = impact_sigwaitinfo(Set, nullptr)) < 0 && errno == EINTR) {
  }
  if (Result > 0)
    *Number = Result;
  int Error = exchange(errno, SavedError);
  return Result < 0 ? Error : 0;
}

IMPACT_INTERCEPTOR(int, sigsuspend, const sigset_t *Mask) {
  return Mask && awaitHandler(Mask) ? failWith(EINTR) : REAL(sigsuspend)(Mask);
}

IMPACT_INTERCEPTOR(int, pause, void) {
  return awaitHandler(nullptr) ? failWith(EINTR) : REAL(pause)();
}

IMPACT_SYSTEM_CALL_ALIAS(kill);
IMPACT_SYSTEM_CALL_ALIAS(tgkill);
IMPACT_SYSTEM_CALL_ALIAS(pause);

IMPACT_SYSTEM_CALL(tkill, pid_t SystemId, int Number) {
  SystemId = Inputs.realId(SystemId);
  return signalThread(handleOf(SystemId), describeSignal(Number, SI_TKILL))
             ? 0
             : realSyscall(SYS_tkill, SystemId, Number);
}

// The kernel lets a program forge only some codes, so it must judge the others.
static bool isQueuedByProgram(const siginfo_t *Signal, int Number) {
  return Signal && Signal->si_code == SI_QUEUE && Signal->si_signo == Number;
}

IMPACT_SYSTEM_CALL(rt_sigqueueinfo, pid_t Process, int Number,
                   const siginfo_t *Signal) {
  return isQueuedByProgram(Signal, Number) && signalProcess(Process, *Signal)
             ? 0
             : signalOthers(Process, [&](pid_t Target) {
                 return realSyscall(SYS_rt_sigqueueinfo, Target, Number,
                                    Signal);
               });
}

IMPACT_SYSTEM_CALL(rt_tgsigqueueinfo, pid_t Process, pid_t SystemId, int Number,
                   const siginfo_t *Signal) {
  SystemId = Inputs.realId(SystemId);
  return isQueuedByProgram(Signal, Number) &&
                 Inputs.realId(Process) == ownProcess() &&
                 signalThread(handleOf(SystemId), *Signal)
             ? 0
             : signalOthers(Process, [&](pid_t Target) {
                 return realSyscall(SYS_rt_tgsigqueueinfo, Target, SystemId,
                                    Number, Signal);
               });
}

// Unlike the function, this can block the two signals that glibc keeps.
IMPACT_SYSTEM_CALL(rt_sigprocmask, int How, const void *Mask, void *Old,
                   size_t Size) {
  engine().catchUpOnSignals(*CurrentTask);
  long Result = realSyscall(SYS_rt_sigprocmask, How, Mask, Old, Size);
  engine().noteSignalMask();
  return Result;
}

IMPACT_SYSTEM_CALL(rt_sigsuspend, const uint64_t *Bits, size_t Size) {
  return withSignalSet(
      Bits, Size, [](const sigset_t *Mask) { return impact_sigsuspend(Mask); });
}

IMPACT_SYSTEM_CALL(rt_sigtimedwait, const uint64_t *Bits, siginfo_t *Signal,
                   const timespec *Time, size_t Size) {
  return withSignalSet(Bits, Size, [&](const sigset_t *Set) {
    return awaitSignal(
        Set, Signal, Time, [&](siginfo_t *Into, const timespec *Limit) {
          return realSyscall(SYS_rt_sigtimedwait, Bits, Into, Limit, Size);
        });
  });
}
