#include "sched/Pause.h"

#include "sched/Scheduler.h"
#include "sched/Time.h"

namespace impact::rt {

void pauseThread(Thread &Self, uint64_t Nanoseconds) {
  if (!Serial)
    return realSleep(Nanoseconds);
  Wait Sleep{.Deadline = virtualNow() + Nanoseconds};
  waitUnseen(Self, &Sleep);
}

void yieldThread(Thread &Self) {
  if (Serial)
    waitUnseen(Self, nullptr, /*AvoidSelf=*/true);
  else
    systemCall(SYS_sched_yield);
}

} // namespace impact::rt
