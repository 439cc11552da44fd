#include "platform/Pinning.h"

#include "platform/System.h"

#include <cstring>

namespace impact::rt {

void Pinning::pin() {
  if (exchange(IsDecided, true))
    return;
  unsigned Current = 0;
  if (systemCall(SYS_getcpu, &Current) < 0 || Current >= CPU_SETSIZE ||
      systemCall(SYS_sched_getaffinity, 0, sizeof Original, &Original) < 0)
    return;
  CPU_SET(Current, &Pinned);
  systemCall(SYS_sched_setaffinity, 0, sizeof Pinned, &Pinned);
}

void Pinning::unpin() {
  if (exchange(IsDecided, false) && CPU_COUNT(&Pinned) > 0)
    systemCall(SYS_sched_setaffinity, 0, sizeof Original, &Original);
  Pinned = {};
}

const cpu_set_t *Pinning::handOver() {
  IsDecided = true;
  bool WasPinned = CPU_COUNT(&Pinned) > 0;
  Pinned = {};
  return WasPinned ? &Original : nullptr;
}

void Pinning::hide(void *Mask, size_t Size) const {
  Size = min(Size, sizeof Pinned);
  if (IsDecided && Mask && !memcmp(Mask, &Pinned, Size))
    memcpy(Mask, &Original, Size);
}

} // namespace impact::rt
