#include "engine/serial/Turns.h"

#include "engine/KernelThread.h"
#include "model/TaskTable.h"
#include "model/options/Options.h"
#include "observe/Trace.h"
#include "observe/report/Describe.h"
#include "platform/Fatal.h"

namespace impact::rt {

[[noreturn]] static void giveUpOnStall(ThreadIndex Stuck, bool Asleep) {
  // This thread is about to end the process, so it can borrow the other's
  // stack.
  for (const Task *Live : Tasks.live())
    if (Live->Index == Stuck && Live->Calls)
      __impact_calls = *Live->Calls;
  ContextIndex Where = callerContext(*allocateZeroed<ContextCache>());
  TextBuffer Message;
  Message << "the " << ThreadLabel{Stuck}
          << (Asleep ? " is blocked" : " has been computing or spinning")
          << " in " << (*calleeName(Where) ? calleeName(Where) : "code")
          << " at " << PlaceLabel{Where}
          << ", where Impact cannot take the turn from it. This is no finding. "
             "Try --mode native (IMPACT_OPTIONS=mode=native)";
  if (!Asleep)
    Message << ", or raise the option stall_seconds";
  giveUp(Message.text());
}

IMPACT_NOINLINE void Turns::watchRunningThread() {
  // Read in this order, or another watcher's later look would seem long ago.
  uint64_t Last = loadAcquire(TimeOfLook);
  uint64_t Now = realNow();
  if (Now - Last < Second * 9 / 10 || !compareExchange(TimeOfLook, Last, Now))
    return;
  uint64_t Beats = loadRelaxed(Heartbeats);
  if (exchange(HeartbeatsAtLook, Beats) != Beats || loadRelaxed(IsPassing) ||
      debuggerIsAttached()) {
    SecondsComputing = SecondsAsleep = 0;
    return;
  }
  ThreadIndex Running = loadRelaxed(RunTrace.Summary->Current);
  int SystemId = Tasks.Records[Running].SystemId;
  char State = kernelState(SystemId);
  // With a child process, the thread may be reading what a slow command prints.
  uint64_t MostSecondsAsleep = hasChildProcesses() ? Options.StallSeconds : 2;
  if (State == 'S' && !isInCallThatEnds(SystemId) &&
      ++SecondsAsleep == MostSecondsAsleep)
    giveUpOnStall(Running, /*Asleep=*/true);
  // A lone thread that computes keeps nobody waiting.
  if (State == 'R' && Tasks.live().size() > 1 &&
      ++SecondsComputing == Options.StallSeconds)
    giveUpOnStall(Running, /*Asleep=*/false);
}

void Turns::start() {
  if (ExitWordOffset == 0)
    ExitWordOffset = ExitWord::findOffset();
}

void Turns::park(Task &Self) {
  uint32_t &Turn = Self.Thread->Turn;
  while (!loadAcquire(Turn))
    if (!futexWait(Turn, 0, Second))
      watchRunningThread();
  storeRelaxed(Turn, 0);
  Ending.awaitClearing();
  Ending = {};
  storeRelaxed(IsPassing, false);
}

void Turns::handTo(Task &Next) {
  storeRelaxed(IsPassing, true);
  storeRelaxed(RunTrace.Summary->Current, Next.Index);
  uint32_t &Turn = Next.Thread->Turn;
  storeRelease(Turn, 1);
  futexWake(Turn, 1);
}

void Turns::handOnForGood(Task &Next) {
  Ending = ExitWord::at(ExitWordOffset);
  handTo(Next);
}

} // namespace impact::rt
