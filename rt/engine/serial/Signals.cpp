// How the serial engine gets a signal to its thread.
#include "engine/serial/SerialEngine.h"

#include "engine/Events.h"
#include "engine/Modes.h"
#include "engine/serial/InputLog.h"
#include "observe/Observers.h"
#include "observe/Trace.h"

namespace impact::rt {

void SerialEngine::noteSignalMask() {
  if (Task *Self = enterRuntime())
    Self->Thread->Signals.Mask = currentSignalMask();
}

/// Safe in a signal handler of the task itself.
static bool keepForNextTurn(Task &Target, const siginfo_t &Signal) {
  if (!Target.Thread->Signals.push(Signal))
    return false;
  storeRelease(Target.Schedule.HasSignals, true);
  return true;
}

bool SerialEngine::queueSignal(Task &Target, const siginfo_t &Signal) {
  if (!Target.hasLostTurn())
    return keepForNextTurn(Target, Signal);
  // The signal may be what ends the call that the thread is blocked in. The
  // kernel lets a thread pass on only some kinds of siginfo_t to another.
  long Process = systemCall(SYS_getpid), Thread = Target.Thread->SystemId;
  return systemCall(SYS_rt_tgsigqueueinfo, Process, Thread, Signal.si_signo,
                    &Signal) == 0 ||
         systemCall(SYS_tgkill, Process, Thread, Signal.si_signo) == 0;
}

bool SerialEngine::deferSignal(Task &Self, const siginfo_t &Signal) {
  // A signal that finds the queue full is lost, since the thread may be parked.
  keepForNextTurn(Self, Signal);
  return true;
}

bool SerialEngine::queueProcessSignal(const siginfo_t &Signal,
                                      bool PrefersRunning) {
  for (Task *Each : Run->state().Tasks)
    if (!Each->Thread->Signals.blocks(Signal.si_signo) &&
        (!PrefersRunning || Run->canRun(*Each)) && queueSignal(*Each, Signal))
      return true;
  return PrefersRunning && queueProcessSignal(Signal);
}

void SerialEngine::sendProcessSignal(const siginfo_t &Signal,
                                     bool PrefersRunning) {
  if (!queueProcessSignal(Signal, PrefersRunning))
    resendToProcess(Signal);
}

void SerialEngine::deliverSignals(Task &Self) {
  // The home may be adding to the queue.
  TheCarrier.goHome();
  storeRelaxed(Self.Schedule.HasSignals, false);
  for (siginfo_t Signal; Self.Thread->Signals.pop(Signal);) {
    // The handler is the program's code, and runs before the system call
    // returns.
    Self.Thread->IsDelivering = true;
    Self.Busy = false;
    resendToCurrentThread(Signal);
    Self.Busy = true;
    Self.Thread->IsDelivering = false;
  }
}

void SerialEngine::catchUpOnSignals(Task &Self) {
  if (!loadAcquire(Self.Schedule.HasSignals))
    return;
  BusyScope Busy(Self);
  deliverSignals(Self);
}

bool isFromOtherProcess(const siginfo_t &Signal) {
  if (Signal.si_code == SI_USER || Signal.si_code == SI_QUEUE)
    return Inputs.realId(Signal.si_pid) != systemCall(SYS_getpid);
  return Signal.si_signo == SIGCHLD && Signal.si_code > 0;
}

bool SerialEngine::releasePostponedSignal(Task &Taker) {
  Vector<siginfo_t> &Postponed = Engines.Serial.Postponed;
  if (Postponed.empty())
    return false;
  if (Taker.Thread->Signals.blocks(Postponed[0].si_signo) ||
      !queueSignal(Taker, Postponed[0]))
    Engines.Serial.sendProcessSignal(Postponed[0]);
  Postponed.erase(Postponed.begin());
  return !Postponed.empty();
}

IMPACT_NOINLINE void SerialEngine::repeatSavedSignal(Task &Self) {
  const Input *Saved = Inputs.peekSignal(Self);
  if (!Saved || Self.Thread->RepeatedSignal ||
      !Run->isDueForSignal(Self, Saved->Time))
    return;
  Run->catchUpTo(Saved->Time);
  siginfo_t Signal = Inputs.takeSignal(Self);
  if (Signal.si_signo > 0 && Signal.si_signo < NSIG &&
      keepForNextTurn(Self, Signal))
    Self.Thread->RepeatedSignal = Signal.si_signo;
}

/// Whether the handler is to run now, for a signal from another process.
bool SerialEngine::admitsOutsideSignal(Task &Self, const siginfo_t &Signal) {
  // The children of a replay still send theirs, but the saved ones take their
  // place.
  if (Inputs.repeatsCalls() && Driver.Process == 0) {
    int &Repeated = Self.Thread->RepeatedSignal;
    return Repeated == Signal.si_signo && exchange(Repeated, 0);
  }
  if (Run->postponesSignal(Self, releasePostponedSignal)) {
    Postponed.push(Signal);
    return false;
  }
  Inputs.addSignal(Self, Signal, now());
  return true;
}

void SerialEngine::handleSignal(Task &Self, const siginfo_t &Signal,
                                FunctionRef<void()> Handler) {
  Operation Handle = makeOperation(Action::Handle);
  Handle.Argument = Signal.si_signo;
  // Anywhere else the thread may hold a lock of the C library's.
  Handle.KeepsTurn = !exchange(Self.Thread->IsDelivering, false);
  {
    BusyScope Busy(Self);
    if (isFromOtherProcess(Signal)) {
      if (!admitsOutsideSignal(Self, Signal))
        return;
      RunTrace.setFlag(format::RunSummary::HadOutsideSignal);
    }
    Handle.Where = Self.LatestHandler =
        Self.Pending ? siblingContext(Self.Next.Where, Action::Handle)
                     : Self.contextFor(Action::Handle);
  }

  // The handler has events of its own.
  Operation Interrupted = Self.Next;
  ContextIndex Latest = Self.Latest;
  bool WasPending = Self.Pending, IsNested = Self.isInHandler();
  if (!IsNested)
    Self.HandlerFrame = addressOf(__builtin_frame_address(0));
  perform(Self, Handle);
  // HandlerRaces must see even those accesses that the task has made before.
  Tasks.forgetMemos(Self);
  Handler();
  Tasks.forgetMemos(Self);

  BusyScope Busy(Self);
  if (!IsNested)
    Self.HandlerFrame = 0;
  Self.Next = Interrupted;
  Self.Latest = Latest;
  Self.Pending = WasPending;
  if (WasPending && Interrupted.IsPoint)
    Run->returnFromHandler(Self);
}

/// Runs the handlers. Returns true if they end the wait, as EINTR would.
IMPACT_NOINLINE bool SerialEngine::isInterruptedBySignals(Task &Self,
                                                          const Wait *Until) {
  const KernelThread &Thread = *Self.Thread;
  uint32_t RunBefore = Thread.HandlersRun,
           WithoutRestartBefore = Thread.HandlersWithoutRestart;
  Run->beginWait(Self, nullptr);
  deliverSignals(Self);

  if (!Until || !(Until->Flags & Wait::Interruptible) ||
      Thread.HandlersRun == RunBefore)
    return false;
  bool Restarts = Until->Flags & Wait::Restartable &&
                  Thread.HandlersWithoutRestart == WithoutRestartBefore;
  if (Restarts || (Until->IsOver && Until->IsOver(*Until)))
    return false;
  observer<HandlerRaces>().noteInterruptedWait(Self);
  return true;
}

} // namespace impact::rt
