#include "engine/Outside.h"

#include "engine/Monitor.h"
#include "engine/Turn.h"

namespace impact::rt {
namespace {

bool HasRemotePeer, IsForkedChild;
SpinLock StrangersLock;
Vector<Thread *> Strangers;
uint32_t StrangerCount;

bool someoneWaits(uint8_t Flag) {
  for (const Contender *Who : Contenders)
    if (Who->IsWaiting && Who->Awaited.Flags & Flag)
      return true;
  return false;
}

} // namespace

void noteRemotePeer() { HasRemotePeer = true; }
void noteForkedChild() { IsForkedChild = true; }

bool outsideSetsPace() {
  return IsForkedChild || (HasRemotePeer && someoneWaits(Wait::AsksKernel)) ||
         hasChildProcesses();
}

bool outsideMayWake(unsigned OwnThreads) {
  // Another process can end no wait on a private lock, condition or thread.
  return someoneWaits(Wait::Outside) ||
         (someoneWaits(Wait::AsksKernel | Wait::Interruptible) &&
          outsideSetsPace()) ||
         kernelThreadCount() >
             OwnThreads + (MonitoredProcess == systemCall(SYS_getpid));
}

uint64_t waitForOutside(uint64_t Limit) {
  setRunFlag(format::RunSummary::UsedOutside |
             format::RunSummary::WaitingOutside);
  uint64_t Slice = min(Limit, Millisecond);
  realSleep(Slice);
  heartbeat();
  noteKernelChange();
  return Slice;
}

void announceStranger(Thread &Stranger) {
  Locked Guard(StrangersLock);
  Strangers.push(&Stranger);
  storeRelease(StrangerCount, Strangers.size());
  futexWake(StrangerCount);
}

Thread *takeStranger() {
  if (loadAcquire(StrangerCount) == 0)
    return nullptr;
  Locked Guard(StrangersLock);
  Thread *First = Strangers[0];
  Strangers.erase(Strangers.begin());
  storeRelease(StrangerCount, Strangers.size());
  return First;
}

void expectStranger() { futexWait(StrangerCount, 0, Second); }

} // namespace impact::rt
