#include "interceptors/Affinity.h"

#include "interceptors/Interceptor.h"

#include <cstring>
#include <pthread.h>
#include <sched.h>

namespace impact::rt {
namespace {

bool IsPinned;
cpu_set_t Unpinned, Pinned;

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
  if (exchange(IsPinned, false))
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

// Libraries pick a shard by it, and a run must not depend on where it landed.
IMPACT_INTERCEPTOR(int, sched_getcpu, void) {
  return Serial ? 0 : REAL(sched_getcpu)();
}
