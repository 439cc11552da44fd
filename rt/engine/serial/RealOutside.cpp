#include "engine/serial/RealOutside.h"

#include "engine/KernelThread.h"
#include "engine/Modes.h"
#include "engine/Monitor.h"
#include "engine/serial/InputLog.h"
#include "model/TaskTable.h"
#include "observe/Trace.h"
#include "platform/KernelThreads.h"
#include "platform/x86/Debugger.h"

namespace impact::rt {

static bool someoneWaits(const RunState &Run, uint8_t Flags) {
  for (const Task *Each : Run.Tasks)
    if (Each->Schedule.Waiting.has(Flags))
      return true;
  return false;
}

/// A thread that has just ended may still be in the kernel's list.
static bool hasOrHadTask(int SystemId) {
  for (uint32_t Index = Tasks.Records.size(); Index-- > 0;)
    if (Tasks.Records[Index].SystemId == SystemId)
      return true;
  return false;
}

/// These are helpers that glibc starts for itself, such as those of aio_read.
void RealOutside::findUnknownThreads(const RunState &Run) {
  UnknownThreads.clear();
  const ThreadPool &Pool = Engines.Serial.Pool;
  if (kernelThreadCount() <=
      Run.Tasks.size() + hasMonitor() + TheCarrier.isRunning() + Pool.count())
    return;
  listKernelThreads(UnknownThreads);
  for (uint32_t Index = UnknownThreads.size(); Index-- > 0;)
    if (int Id = UnknownThreads[Index]; hasOrHadTask(Id) || isMonitor(Id) ||
                                        TheCarrier.hasNumber(Id) ||
                                        Pool.hasNumber(Id))
      UnknownThreads.erase(&UnknownThreads[Index]);
}

/// Whether a thread that does not take turns can do something without being
/// woken by one that does.
bool RealOutside::unseenThreadsAreActive(const RunState &Run) {
  findUnknownThreads(Run);
  auto ForEachUnseen = [&](auto Visit) {
    for (int SystemId : UnknownThreads)
      Visit(SystemId, ThreadActivity::WaitsForWork);
    // A timeout of the program's own may be what it waits for.
    for (const Task *Each : Run.Tasks)
      if (Each->Schedule.Waiting.has(Wait::Unseen))
        Visit(Each->Thread->SystemId, ThreadActivity::WaitsForThread);
  };
  // One thread may wake another while they are asked in turn. So they are idle
  // only if none has used the processor meanwhile.
  uint64_t Used = 0;
  bool AllWait = true;
  ForEachUnseen([&](int SystemId, auto) { Used -= processorTimeOf(SystemId); });
  ForEachUnseen([&](int SystemId, ThreadActivity Idle) {
    ThreadActivity Doing = activityOf(SystemId);
    AllWait &= Doing == Idle || Doing == ThreadActivity::WaitsForThread;
  });
  ForEachUnseen([&](int SystemId, auto) { Used += processorTimeOf(SystemId); });
  return !AllWait || Used != 0 || loadAcquire(AdoptedCount) != 0;
}

/// A server's start is not slowed down: time keeps pace once it listens.
static bool servesClient() {
  return Driver.has(&format::RunSetup::HasClient) && !Inputs.repeatsCalls() &&
         Driver.hasFlag(format::SharedSummary::Listens);
}

bool RealOutside::processesSetPace(const RunState &Run) const {
  return HasParent || servesClient() ||
         (HasRemotePeer && someoneWaits(Run, Wait::AsksKernel)) ||
         hasChildProcesses();
}

/// The real time for which no task has taken a step.
uint64_t RealOutside::quietTime(const RunState &Run) {
  uint64_t Now = realNow();
  if (exchange(QuietAt, Run.Steps) != Run.Steps)
    QuietSince = Now;
  return Now - QuietSince;
}

/// A child may wait or spin for ever on purpose, until its parent kills it. It
/// would not do that at a lock or an atomic.
bool RealOutside::mayBeEndedByParent(const RunState &Run) {
  if (!HasParent)
    return false;
  for (const Task *Each : Run.Tasks)
    if (format::isLockAcquisition(Each->Next.What) ||
        format::isAtomicAccess(Each->Next.What))
      return false;
  return quietTime(Run) < Second;
}

bool RealOutside::setsPace(const RunState &Run) {
  return processesSetPace(Run) || unseenThreadsAreActive(Run);
}

bool RealOutside::mayWake(const RunState &Run) {
  // Another process can end no wait on a private lock, condition or thread.
  return someoneWaits(Run, Wait::Outside) ||
         (someoneWaits(Run,
                       Wait::AsksKernel | Wait::Interruptible | Wait::Unseen) &&
          processesSetPace(Run)) ||
         unseenThreadsAreActive(Run) || !UnknownThreads.empty() ||
         mayBeEndedByParent(Run);
}

uint64_t RealOutside::wait(const RunState &Run, uint64_t Limit) {
  RunTrace.setFlag(format::RunSummary::UsedOutside);
  // A run that hangs in one of its own threads is a finding, not an error.
  RunTrace.setFlag(format::RunSummary::WaitingOutside,
                   !someoneWaits(Run, Wait::Unseen));
  uint64_t Start = realNow();
  Limit = min(Limit, Millisecond);
  // A peer on this machine often answers within microseconds. Each wait is a
  // fraction of the silence so far, so it adds little to any answer's time.
  constexpr uint64_t Shortest = 10 * Microsecond;
  futexWait(HasNews, 0, min(Limit, max(quietTime(Run) / 4, Shortest)));
  storeRelaxed(HasNews, 0);
  return min(realNow() - Start, Limit);
}

/// A client may sleep until something has expired in the server. So the clock
/// makes up for all the real time that has passed, and not only for the waits.
uint64_t RealOutside::waitWhileIdle(const RunState &Run, uint64_t Now,
                                    uint64_t Limit) {
  if (!servesClient())
    return Outside::waitWhileIdle(Run, Now, Limit);
  if (ClockOffset == 0 || realNow() - ClockOffset < Now)
    ClockOffset = realNow() - Now;
  if (Driver.Process == 0)
    fetchAdd(Driver.Header->Shared.IdleWaits, 1);
  if (uint64_t Time = realNow() - ClockOffset; Time < Limit)
    wait(Run, Limit - Time);
  return min(realNow() - ClockOffset, Limit);
}

bool RealOutside::mayMakeRequest(const RunState &Run) {
  return Driver.has(&format::RunSetup::ClientRuns) &&
         someoneWaits(Run, Wait::Outside);
}

bool RealOutside::isUsedUpBefore(const RunState &Run, uint64_t Time) {
  return Inputs.repeatsCalls() && Driver.Process == 0 &&
         Time > Driver.Header->Setup.SavedDuration &&
         (Driver.has(&format::RunSetup::HasClient) ||
          someoneWaits(Run, Wait::Outside));
}

/// The driver ends the process, once the others have had time to come as far.
void RealOutside::endReplay() {
  if (Driver.has(&format::RunSetup::StopsAtEnd)) {
    Driver.awaitDebugger();
    trapHere();
    exitProcess(0);
  }
  Driver.setFlag(format::SharedSummary::ReachedEnd);
  for (;;)
    realSleep(Second);
}

void RealOutside::announceNews() {
  storeRelease(HasNews, 1);
  futexWake(HasNews);
}

void RealOutside::announceAdoptedTask(Task &Newcomer) {
  Locked Guard(AdoptedLock);
  Adopted.push(&Newcomer);
  storeRelease(AdoptedCount, Adopted.size());
  futexWake(AdoptedCount);
  announceNews();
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
