#include "entry/interceptors/Clocks.h"

#include "engine/Choice.h"
#include "engine/Scheduler.h"
#include "engine/Time.h"
#include "entry/interceptors/Deadline.h"
#include "entry/interceptors/Interceptor.h"
#include "model/options/Options.h"
#include "platform/x86/CycleCounter.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>

IMPACT_REAL(int, clock_gettime, clockid_t, timespec *);

namespace impact::rt {
namespace {

/// A loop that only reads the clock must give way like any other.
void countClockRead(Thread &Self) {
  constexpr unsigned ReadsPerTurn = 16;
  static uint64_t WorkAtLastRead;
  static unsigned ReadsInTurn;
  // No two readings are equal, so that no duration is zero.
  moveClockTo(virtualNow() + Microsecond);
  noteClockRead();
  ReadsInTurn =
      exchange(WorkAtLastRead, work()) == work() ? ReadsInTurn + 1 : 0;
  if (ReadsInTurn < ReadsPerTurn)
    return;
  Operation Yield = makeOperation(Action::Yield);
  perform(Self, Yield);
}

timeval asTimeval(const timespec &Time) {
  return {Time.tv_sec, static_cast<long>(Time.tv_nsec / Microsecond)};
}

} // namespace

int readClock(clockid_t Clock, timespec *Time) {
  // Negative clocks are those of devices and of other processes.
  if (!Serial || Clock < 0 || Clock > CLOCK_TAI || !Time)
    return REAL(clock_gettime)(Clock, Time);
  if (Thread *Self = enterRuntime())
    countClockRead(*Self);
  bool CountsWork =
      Clock == CLOCK_PROCESS_CPUTIME_ID || Clock == CLOCK_THREAD_CPUTIME_ID;
  *Time = asTimespec(CountsWork ? virtualBusyTime()
                                : clockOrigin(Clock) + virtualNow());
  return 0;
}

uint64_t readCycles() {
  if (!Serial || !Options.VirtualCycles)
    return realCycles();
  if (Thread *Self = enterRuntime())
    countClockRead(*Self);
  // Later than any real reading that a library's constructor may have kept.
  constexpr uint64_t Origin = uint64_t{1} << 58, CyclesPerNanosecond = 2;
  return Origin + virtualNow() * CyclesPerNanosecond;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, clock_gettime, clockid_t Clock, timespec *Time) {
  return readClock(Clock, Time);
}

IMPACT_INTERCEPTOR(int, gettimeofday, timeval *Time, void *Zone) {
  int Result = REAL(gettimeofday)(Time, Zone);
  if (timespec Now{}; Serial && Time && readClock(CLOCK_REALTIME, &Now) == 0)
    *Time = asTimeval(Now);
  return Result;
}

IMPACT_INTERCEPTOR(time_t, time, time_t *Result) {
  if (!Serial)
    return REAL(time)(Result);
  timespec Now{};
  readClock(CLOCK_REALTIME, &Now);
  return Result ? *Result = Now.tv_sec : Now.tv_sec;
}

IMPACT_REPLACEMENT(int, timespec_get, timespec *Time, int Base) {
  return Base == TIME_UTC && readClock(CLOCK_REALTIME, Time) == 0 ? Base : 0;
}

IMPACT_REPLACEMENT(clock_t, clock, void) {
  timespec Used{};
  readClock(CLOCK_PROCESS_CPUTIME_ID, &Used);
  return static_cast<clock_t>(asNanoseconds(Used) / Microsecond);
}

IMPACT_INTERCEPTOR(clock_t, times, tms *Used) {
  clock_t Result = REAL(times)(Used);
  if (!Serial)
    return Result;
  // The kernel's USER_HZ is 100.
  constexpr uint64_t Tick = 10 * Millisecond;
  if (Used) {
    Used->tms_utime = static_cast<clock_t>(virtualBusyTime() / Tick);
    Used->tms_stime = 0;
  }
  timespec Now{};
  readClock(CLOCK_MONOTONIC, &Now);
  return static_cast<clock_t>(asNanoseconds(Now) / Tick);
}

IMPACT_INTERCEPTOR(int, getrusage, int Who, rusage *Usage) {
  int Result = REAL(getrusage)(Who, Usage);
  if (timespec Used{}; Serial && Result == 0 && Who != RUSAGE_CHILDREN &&
                       readClock(CLOCK_PROCESS_CPUTIME_ID, &Used) == 0) {
    Usage->ru_utime = asTimeval(Used);
    Usage->ru_stime = {};
  }
  return Result;
}
