#include "engine/Pause.h"

#include "engine/Scheduler.h"
#include "engine/Time.h"

namespace impact::rt {

bool mayPause(const Thread &Self) {
  return !Serial || !(Self.Next.KeepsTurn || Self.StreamLocks > 0 ||
                      detail(Self.Next.Where).UnderLibraryLock);
}

void pauseThread(Thread &Self, uint64_t Nanoseconds) {
  if (!Serial)
    return realSleep(Nanoseconds);
  Wait Sleep{.Deadline = virtualNow() + Nanoseconds};
  if (mayPause(Self))
    waitUnseen(Self, &Sleep);
}

void spinThread(Thread &Self, uint64_t Nanoseconds) {
  if (Serial)
    return pauseThread(Self, Nanoseconds);
  for (uint64_t End = realNow() + Nanoseconds; realNow() < End;)
    __builtin_ia32_pause();
}

void yieldThread(Thread &Self) {
  if (!Serial)
    systemCall(SYS_sched_yield);
  else if (mayPause(Self))
    waitUnseen(Self, nullptr, /*AvoidSelf=*/true);
}

} // namespace impact::rt
