// The rule that a task which blocks or spins where Impact cannot see loses the
// turn, and gets it again when it is next seen.
//
// A parked thread takes the turn away, and passes it on. The thread that lost
// it goes on in the kernel or the library, beside the others. To the Execution,
// its task waits until that thread enters the runtime again, and parks there.
#include "engine/serial/SerialEngine.h"

#include "engine/Modes.h"
#include "engine/Monitor.h"
#include "observe/Trace.h"

namespace impact::rt {

void SerialEngine::park(Task &Self) {
  // The thread that parked last looks first. All of them together look about
  // once in each interval.
  for (uint64_t Limit = Watcher.interval(); !TurnKeeper.awaitTurn(Self, Limit);
       Limit = Watcher.interval() * max(loadRelaxed(TaskCount), 1U))
    watch();
}

void SerialEngine::watch() {
  if (exchange(IsWatching, true))
    return;
  Task *Running = TurnKeeper.holder();
  uint64_t Activity = activity();
  bool IsOutside = Running && !loadRelaxed(Running->Busy);
  // Only a thread that is at home can go on beside the others.
  bool IsCarried = IsOutside && TheCarrier.carries(Running->Thread->Parked);
  if (IsCarried && !Watcher.hasMoved(Activity))
    TheCarrier.interrupt();
  bool IsTaken = IsOutside && !IsCarried &&
                 Watcher.isStuck(Running->Thread->SystemId, Activity) &&
                 takeTurnFrom(*Running, Activity);
  storeRelease(IsWatching, false);
  if (IsTaken)
    goOnWithout(*Running);
}

uint64_t SerialEngine::activity() const {
  return loadRelaxed(Heartbeats) * TimeSlice::Accesses + Slice.accessesLeft();
}

/// Returns false if the task has entered the runtime in the meantime.
bool SerialEngine::takeTurnFrom(Task &Running, uint64_t Activity) {
  Locked Guard(TakingTurn);
  auto IsStillOutside = [&] {
    return TurnKeeper.holder() == &Running && !loadAcquire(Running.Busy) &&
           activity() == Activity &&
           !TheCarrier.carries(Running.Thread->Parked);
  };
  if (!IsStillOutside())
    return false;
  // The task sets Busy and then reads RegainTurn, and this does the reverse.
  // The task's side has no fence, for speed. A system call takes far longer
  // than its store needs to become visible.
  exchange(Running.RegainTurn, regainTurn);
  systemCall(SYS_sched_yield);
  if (!IsStillOutside()) {
    storeRelease(Running.RegainTurn, nullptr);
    return false;
  }
  TurnKeeper.setHolder(nullptr);
  return true;
}

/// The context of the call that another thread is in.
static ContextIndex contextOfUnseenCall(const Task &Away) {
  // Resolving a context writes to the call stack, so that is done on a copy.
  const format::CallStack &Own = currentCalls();
  auto *Copy = allocateZeroed<format::CallStack>();
  *Copy = *Away.Calls;
  setCurrentCalls(*Copy);
  ContextIndex Where = childContext(*Away.Cache, callerContext(*Away.Cache),
                                    nullptr, Action::Receive);
  setCurrentCalls(Own);
  deallocate(Copy, sizeof *Copy);
  return Where;
}

/// The calling thread acts for the task until it has passed the turn on.
void SerialEngine::goOnWithout(Task &Away) {
  if (!Away.Pending) {
    Away.Next = makeOperation(Action::Receive);
    Away.Next.Where = contextOfUnseenCall(Away);
  }
  recordOf(Away).Where = Away.Next.Where;
  if (!(RunTrace.Summary->Flags & format::RunSummary::LostTurn))
    RunTrace.Summary->LostTurnAt = Away.Next.Where;
  RunTrace.setFlag(format::RunSummary::LostTurn);
  // The unseen code may pass on any store that the task knows of.
  Memory.arriveAll();
  Watcher.bePrompt();
  // Before long, there may be no parked thread left to look.
  startMonitor();

  auto IsBack = [](const Wait &Until) {
    return !static_cast<const Task *>(Until.Subject)->hasLostTurn();
  };
  Wait Until{IsBack, &Away, 0, Never, Wait::Unseen};
  // A cancellation reaches the thread by itself.
  Away.Schedule.CancelEnabled = false;
  Run->beginWait(Away, &Until);
  Run->noteProgress();
  Run->noteKernelChange();
  TurnKeeper.handTo(nextTask(nullptr, /*Yields=*/false));
}

void SerialEngine::regainTurn(Task &Self) {
  SerialEngine &Serial = Engines.Serial;
  bool WasBusy = exchange(Self.Busy, true), HasLostTurn = false;
  {
    // The other thread may yet find that it was too late to take the turn.
    Locked Guard(Serial.TakingTurn);
    HasLostTurn = exchange(Self.RegainTurn, nullptr);
  }
  if (HasLostTurn) {
    Serial.World.announceNews();
    Serial.park(Self);
    Serial.heartbeat(Self);
    Serial.Run->beginWait(Self, nullptr);
    Serial.Run->noteProgress();
    Serial.Run->noteKernelChange();
  }
  Self.Busy = WasBusy;
}

} // namespace impact::rt
