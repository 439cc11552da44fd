#include "entry/interceptors/Clocks.h"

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

timeval asTimeval(uint64_t Nanoseconds) {
  timespec Time = asTimespec(Nanoseconds);
  return {Time.tv_sec, static_cast<long>(Time.tv_nsec / Microsecond)};
}

} // namespace

int readClock(clockid_t Clock, timespec *Time) {
  // Negative clocks are those of devices and of other processes.
  ClockReading Now{};
  if (Clock < 0 || Clock > CLOCK_TAI || !Time || !engine().readClocks(Now))
    return REAL(clock_gettime)(Clock, Time);
  bool CountsWork =
      Clock == CLOCK_PROCESS_CPUTIME_ID || Clock == CLOCK_THREAD_CPUTIME_ID;
  *Time = asTimespec(CountsWork ? Now.OnProcessor
                                : clockOrigin(Clock) + Now.Elapsed);
  return 0;
}

uint64_t readCycles() {
  ClockReading Now{};
  if (!Options.VirtualCycles || !engine().readClocks(Now))
    return realCycles();
  // The virtual counter starts above any real reading, which a library's
  // constructor may have kept.
  constexpr uint64_t Origin = uint64_t{1} << 58, CyclesPerNanosecond = 2;
  return Origin + Now.Elapsed * CyclesPerNanosecond;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, clock_gettime, clockid_t Clock, timespec *Time) {
  return readClock(Clock, Time);
}

IMPACT_INTERCEPTOR(int, gettimeofday, timeval *Time, void *Zone) {
  int Result = REAL(gettimeofday)(Time, Zone);
  if (ClockReading Now{}; Time && engine().readClocks(Now))
    *Time = asTimeval(clockOrigin(CLOCK_REALTIME) + Now.Elapsed);
  return Result;
}

IMPACT_INTERCEPTOR(time_t, time, time_t *Result) {
  ClockReading Now{};
  if (!engine().readClocks(Now))
    return REAL(time)(Result);
  time_t Seconds = asTimespec(clockOrigin(CLOCK_REALTIME) + Now.Elapsed).tv_sec;
  return Result ? *Result = Seconds : Seconds;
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
  ClockReading Now{};
  if (!engine().readClocks(Now))
    return Result;
  // The kernel's USER_HZ is 100.
  constexpr uint64_t Tick = 10 * Millisecond;
  if (Used) {
    Used->tms_utime = static_cast<clock_t>(Now.OnProcessor / Tick);
    Used->tms_stime = 0;
  }
  return static_cast<clock_t>((clockOrigin(CLOCK_MONOTONIC) + Now.Elapsed) /
                              Tick);
}

IMPACT_INTERCEPTOR(int, getrusage, int Who, rusage *Usage) {
  int Result = REAL(getrusage)(Who, Usage);
  if (ClockReading Now{};
      Result == 0 && Who != RUSAGE_CHILDREN && engine().readClocks(Now)) {
    Usage->ru_utime = asTimeval(Now.OnProcessor);
    Usage->ru_stime = {};
  }
  return Result;
}
