#include "engine/Monitor.h"

#include "engine/Stuck.h"
#include "engine/Turn.h"
#include "observe/report/Report.h"
#include "policy/Script.h"

namespace impact::rt {
namespace {

constexpr uint64_t LookInterval = 100 * Millisecond;
/// A thread that was woken but has had no processor yet is not asleep to the
/// kernel, so a few looks suffice even on a busy machine.
constexpr unsigned LooksBeforeVerdict = 3;

uint32_t MonitorMayStop;

struct Suspicion {
  uint64_t Fingerprint;
  unsigned Looks;

  /// Whether these threads have slept, at the same events, for long enough.
  bool persists(const Vector<Thread *> &Blocked) {
    uint64_t Now = 0;
    for (const Thread *Who : Blocked)
      Now = format::combine(format::combine(Now, Who->Index),
                            loadRelaxed(Who->EventCount));
    bool Same = !Blocked.empty() && exchange(Fingerprint, Now) == Now;
    for (const Thread *Who : Blocked)
      Same = Same && kernelState(Who->record().SystemId) == 'S';
    Looks = Same ? Looks + 1 : 0;
    return Looks >= LooksBeforeVerdict;
  }
};

} // namespace

long MonitoredProcess;

void *monitorThreads(void *) {
  Vector<Thread *> Blocked;
  Suspicion OfAll{}, OfSome{};
  bool Reported = false;
  while (!futexWait(MonitorMayStop, 0, LookInterval) ||
         !loadAcquire(MonitorMayStop)) {
    if (Serial)
      watchRunningThread();
    if (Serial || followsScript())
      continue;
    Blocked.clear();
    bool AllBlocked = true;
    {
      Locked Guard(threadsLock());
      for (Thread *Live : liveThreads())
        if (loadAcquire(Live->Blocked))
          Blocked.push(Live);
        else
          AllBlocked = false;
    }
    if (AllBlocked && OfAll.persists(Blocked) &&
        kernelThreadCount() == Blocked.size() + 1) {
      if (!Reported)
        reportDeadlock(Blocked);
      dieOfFinding();
    }
    if (AllBlocked && OfAll.Looks <= LooksBeforeVerdict)
      continue;
    keepCircularWaiters(Blocked);
    if (OfSome.persists(Blocked) && !exchange(Reported, true))
      reportDeadlock(Blocked);
  }
  return nullptr;
}

void stopMonitor() {
  storeRelease(MonitorMayStop, 1);
  futexWake(MonitorMayStop);
}

} // namespace impact::rt
