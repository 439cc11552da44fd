#include "engine/native/DeadlockWatch.h"

#include "engine/KernelThread.h"
#include "model/WaitFor.h"
#include "observe/report/Report.h"
#include "observe/report/Stuck.h"
#include "platform/KernelThreads.h"

namespace impact::rt {

/// The kernel does not count a thread as asleep once it has been woken, even if
/// it has had no processor yet. So a few looks suffice on a busy machine too.
static constexpr unsigned LooksBeforeVerdict = 3;

bool DeadlockWatch::Suspicion::persists(const Vector<Task *> &Blocked) {
  uint64_t Now = 0;
  for (const Task *Each : Blocked)
    Now = format::combine(format::combine(Now, Each->Index),
                          loadRelaxed(Each->EventCount));
  bool Same = !Blocked.empty() && exchange(Fingerprint, Now) == Now;
  for (const Task *Each : Blocked)
    Same = Same && kernelState(Each->Thread->SystemId) == 'S';
  Looks = Same ? Looks + 1 : 0;
  return Looks >= LooksBeforeVerdict;
}

void DeadlockWatch::look() {
  Blocked.clear();
  bool AllBlocked = true;
  {
    Locked Guard(Tasks.Lock);
    for (Task *Live : Tasks.live())
      if (loadAcquire(Live->Blocked))
        Blocked.push(Live);
      else
        AllBlocked = false;
  }
  // The kernel's count includes the monitor, and threads that Impact has not
  // seen.
  if (AllBlocked && OfAll.persists(Blocked) &&
      kernelThreadCount() == Blocked.size() + 1) {
    if (!Reported)
      reportDeadlock(Blocked);
    dieOfFinding();
  }
  if (AllBlocked && OfAll.Looks <= LooksBeforeVerdict)
    return;
  keepCircularWaiters(Blocked);
  if (OfSome.persists(Blocked) && !exchange(Reported, true))
    reportDeadlock(Blocked);
}

} // namespace impact::rt
