#include "entry/interceptors/Sleep.h"

#include "entry/interceptors/Interceptor.h"

#include <unistd.h>

IMPACT_REAL(int, clock_nanosleep, clockid_t, int, const timespec *, timespec *);

namespace impact::rt {

int sleepOnClock(clockid_t Clock, int Flags, const timespec *Time,
                 timespec *Left) {
  Task *Self = enterRuntime();
  if (!Self || !Time || !isValidDuration(*Time))
    return REAL(clock_nanosleep)(Clock, Flags, Time, Left);
  // The kernel says on which of the rarer clocks one can sleep.
  if (timespec Past{}; Clock != CLOCK_MONOTONIC && Clock != CLOCK_REALTIME)
    if (int Error = REAL(clock_nanosleep)(Clock, TIMER_ABSTIME, &Past, nullptr))
      return Error;
  Operation Begin = makeOperation(Action::Sleep);
  perform(*Self, Begin);
  bool IsAbsolute = Flags & TIMER_ABSTIME;
  Wait Until{.Deadline = IsAbsolute ? Deadline{Time, Clock}.virtualTime()
                                    : virtualTimeAfter(Time),
             .Flags = Wait::Cancellable | Wait::Interruptible};
  if (Until.Deadline == Never)
    Until.Flags |= Wait::Outside;

  Operation Wake = makeOperation(Action::Wake);
  int Result = engine().sleepInKernel(
      [&] { return REAL(clock_nanosleep)(Clock, Flags, Time, Left); });
  if (approach(*Self, Wake, &Until) == WaitResult::Interrupted) {
    Result = EINTR;
    if (Left && !IsAbsolute)
      *Left = asTimespec(Until.Deadline - min(Until.Deadline, engine().now()));
  }
  Wake.Flags |= Result == 0 ? Event::Failed : Event::Spurious;
  commit(*Self, Wake);
  return Result;
}

static void yieldProcessor() {
  if (Task *Self = enterRuntime()) {
    Operation Yield = makeOperation(Action::Yield);
    WaitResult Outcome = approach(*Self, Yield);
    commit(*Self, Yield);
    if (Outcome != WaitResult::LeftToCaller)
      return;
  }
  systemCall(SYS_sched_yield);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, clock_nanosleep, clockid_t Clock, int Flags,
                   const timespec *Time, timespec *Left) {
  return sleepOnClock(Clock, Flags, Time, Left);
}

IMPACT_REPLACEMENT(int, nanosleep, const timespec *Time, timespec *Left) {
  int Error = sleepOnClock(CLOCK_MONOTONIC, 0, Time, Left);
  return Error ? failWith(Error) : 0;
}

IMPACT_REPLACEMENT(int, usleep, useconds_t Microseconds) {
  timespec Time = asTimespec(Microseconds * Microsecond);
  return impact_nanosleep(&Time, nullptr);
}

IMPACT_REPLACEMENT(unsigned, sleep, unsigned Seconds) {
  timespec Time = asTimespec(Seconds * Second);
  return impact_nanosleep(&Time, &Time) == 0 ? 0 : Time.tv_sec;
}

IMPACT_REPLACEMENT(int, thrd_sleep, const timespec *Time, timespec *Left) {
  int Error = sleepOnClock(CLOCK_MONOTONIC, 0, Time, Left);
  return Error == 0 ? 0 : Error == EINTR ? -1 : -2;
}

IMPACT_REPLACEMENT(int, sched_yield, void) { return yieldProcessor(), 0; }
IMPACT_REPLACEMENT(int, pthread_yield, void) { return yieldProcessor(), 0; }
IMPACT_REPLACEMENT(void, thrd_yield, void) { yieldProcessor(); }

IMPACT_SYSTEM_CALL_ALIAS(nanosleep);
IMPACT_SYSTEM_CALL_ALIAS(sched_yield);

IMPACT_SYSTEM_CALL(clock_nanosleep, clockid_t Clock, int Flags,
                   const timespec *Time, timespec *Left) {
  return asLibraryResult(-sleepOnClock(Clock, Flags, Time, Left));
}
