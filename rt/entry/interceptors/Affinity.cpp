#include "entry/interceptors/Affinity.h"

#include "entry/interceptors/Interceptor.h"

#include <cstring>
#include <pthread.h>
#include <sched.h>

IMPACT_REAL(int, pthread_setaffinity_np, pthread_t, size_t, const cpu_set_t *);

namespace impact::rt {
namespace {

bool IsPinned;
cpu_set_t Unpinned, Pinned;

/// The program chooses processors itself, so it gets to see the truth.
void leaveAffinityToProgram() {
  if (!Serial || !enterRuntime())
    return;
  IsPinned = true;
  if (CPU_COUNT(&Pinned) > 0)
    for (const Thread *Live : liveThreads())
      if (Live->Handle)
        REAL(pthread_setaffinity_np)(Live->Handle, sizeof Unpinned, &Unpinned);
  Pinned = {};
}

} // namespace

void pinToOneProcessor() {
  if (exchange(IsPinned, true))
    return;
  unsigned Current = 0;
  if (systemCall(SYS_getcpu, &Current) < 0 || Current >= CPU_SETSIZE ||
      systemCall(SYS_sched_getaffinity, 0, sizeof Unpinned, &Unpinned) < 0)
    return;
  CPU_SET(Current, &Pinned);
  systemCall(SYS_sched_setaffinity, 0, sizeof Pinned, &Pinned);
}

void unpin() {
  if (exchange(IsPinned, false) && CPU_COUNT(&Pinned) > 0)
    systemCall(SYS_sched_setaffinity, 0, sizeof Unpinned, &Unpinned);
  Pinned = {};
}

void hidePinning(void *Mask, size_t Size) {
  Size = min(Size, sizeof Pinned);
  if (IsPinned && Mask && !memcmp(Mask, &Pinned, Size))
    memcpy(Mask, &Unpinned, Size);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_INTERCEPTOR(int, sched_getaffinity, pid_t Process, size_t Size,
                   cpu_set_t *Mask) {
  int Result = REAL(sched_getaffinity)(Process, Size, Mask);
  hidePinning(Result == 0 ? Mask : nullptr, Size);
  return Result;
}

IMPACT_INTERCEPTOR(int, pthread_getaffinity_np, pthread_t Handle, size_t Size,
                   cpu_set_t *Mask) {
  int Result = REAL(pthread_getaffinity_np)(Handle, Size, Mask);
  hidePinning(Result == 0 ? Mask : nullptr, Size);
  return Result;
}

IMPACT_INTERCEPTOR(int, sched_setaffinity, pid_t Process, size_t Size,
                   const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(sched_setaffinity)(Process, Size, Mask);
}

IMPACT_REPLACEMENT(int, pthread_setaffinity_np, pthread_t Handle, size_t Size,
                   const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(pthread_setaffinity_np)(Handle, Size, Mask);
}

IMPACT_INTERCEPTOR(int, pthread_attr_setaffinity_np, pthread_attr_t *Attributes,
                   size_t Size, const cpu_set_t *Mask) {
  leaveAffinityToProgram();
  return REAL(pthread_attr_setaffinity_np)(Attributes, Size, Mask);
}

// Libraries pick a shard by it, and a run must not depend on where it landed.
IMPACT_INTERCEPTOR(int, sched_getcpu, void) {
  cpu_set_t Allowed;
  if (Serial && impact_sched_getaffinity(0, sizeof Allowed, &Allowed) == 0)
    for (int Processor = 0; Processor < CPU_SETSIZE; ++Processor)
      if (CPU_ISSET(Processor, &Allowed))
        return Processor;
  return REAL(sched_getcpu)();
}
