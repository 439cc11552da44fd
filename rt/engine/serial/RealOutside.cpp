#include "engine/serial/RealOutside.h"

#include "engine/Monitor.h"
#include "observe/Trace.h"

namespace impact::rt {

static bool someoneWaits(const RunState &Run, uint8_t Flags) {
  for (const Task *Each : Run.Tasks)
    if (Each->Schedule.Waiting.has(Flags))
      return true;
  return false;
}

bool RealOutside::setsPace(const RunState &Run) {
  return IsForkedChild ||
         (HasRemotePeer && someoneWaits(Run, Wait::AsksKernel)) ||
         hasChildProcesses();
}

bool RealOutside::mayWake(const RunState &Run, unsigned KnownThreads) {
  // Another process can end no wait on a private lock, condition or thread.
  return someoneWaits(Run, Wait::Outside) ||
         (someoneWaits(Run, Wait::AsksKernel | Wait::Interruptible) &&
          setsPace(Run)) ||
         kernelThreadCount() > KnownThreads + hasMonitor();
}

uint64_t RealOutside::wait(uint64_t Limit) {
  RunTrace.setFlag(format::RunSummary::UsedOutside |
                   format::RunSummary::WaitingOutside);
  uint64_t Slice = min(Limit, Millisecond);
  realSleep(Slice);
  TurnKeeper.heartbeat();
  return Slice;
}

void RealOutside::announceAdoptedTask(Task &Newcomer) {
  Locked Guard(AdoptedLock);
  Adopted.push(&Newcomer);
  storeRelease(AdoptedCount, Adopted.size());
  futexWake(AdoptedCount);
}

Task *RealOutside::takeAdoptedTask() {
  if (loadAcquire(AdoptedCount) == 0)
    return nullptr;
  Locked Guard(AdoptedLock);
  Task *First = Adopted[0];
  Adopted.erase(Adopted.begin());
  storeRelease(AdoptedCount, Adopted.size());
  return First;
}

} // namespace impact::rt
