// How the serial engine gets a signal to its thread.
#include "engine/serial/SerialEngine.h"

#include "engine/Events.h"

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

bool SerialEngine::queueProcessSignal(const siginfo_t &Signal) {
  for (Task *Each : Run->state().Tasks)
    if (!Each->Thread->Signals.blocks(Signal.si_signo) &&
        queueSignal(*Each, Signal))
      return true;
  return false;
}

void SerialEngine::deliverSignals(Task &Self) {
  storeRelaxed(Self.Schedule.HasSignals, false);
  for (siginfo_t Signal; Self.Thread->Signals.pop(Signal);) {
    // The handler is the program's code, and runs before the system call
    // returns.
    Self.Busy = false;
    systemCall(SYS_rt_tgsigqueueinfo, systemCall(SYS_getpid), currentSystemId(),
               Signal.si_signo, &Signal);
    Self.Busy = true;
  }
}

/// Runs the handlers. Returns true if they end the wait, as EINTR would.
IMPACT_NOINLINE bool SerialEngine::isInterruptedBySignals(Task &Self,
                                                          const Wait *Until) {
  const KernelThread &Thread = *Self.Thread;
  uint32_t RunBefore = Thread.HandlersRun,
           WithoutRestartBefore = Thread.HandlersWithoutRestart;
  // The handlers have events and waits of their own.
  Operation Interrupted = Self.Next;
  bool WasPending = Self.Pending;
  Run->beginWait(Self, nullptr);
  deliverSignals(Self);
  Self.Next = Interrupted;
  Self.Pending = WasPending;

  if (!Until || !(Until->Flags & Wait::Interruptible) ||
      Thread.HandlersRun == RunBefore)
    return false;
  bool Restarts = Until->Flags & Wait::Restartable &&
                  Thread.HandlersWithoutRestart == WithoutRestartBefore;
  return !Restarts && !(Until->IsOver && Until->IsOver(*Until));
}

} // namespace impact::rt
