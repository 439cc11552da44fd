#include "entry/interceptors/Clocks.h"

#include "engine/Lifecycle.h"
#include "engine/serial/InputLog.h"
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

// In the kernel's encoding, a negative clock has the complement of a process's
// or a thread's number, above three bits that say which.
constexpr clockid_t OfThread = 4, KindBits = 3, OfDevice = 3;
int ownerOf(clockid_t Clock) { return ~(Clock >> 3); }

/// Reads the virtual processor time, if there is such.
bool readProcessorTime(clockid_t Clock, uint64_t &Used) {
  const uint64_t *Counter = processorClock(Clock);
  if (uint64_t Elapsed = 0; !Counter || !engine().readClock(Elapsed))
    return false;
  Used = *Counter;
  if (Task *Self = Inputs.isOn() ? enterRuntime() : nullptr) {
    BusyScope Busy(*Self);
    Used = Inputs.showReading(*Self, Used, engine().now());
  }
  return true;
}

} // namespace

const uint64_t *processorClock(clockid_t Clock) {
  if (Clock == CLOCK_PROCESS_CPUTIME_ID)
    return engine().processorTime(nullptr);
  if (Clock == CLOCK_THREAD_CPUTIME_ID)
    return CurrentTask ? engine().processorTime(CurrentTask) : nullptr;
  if (Clock >= 0 || (Clock & KindBits) == OfDevice)
    return nullptr;
  int Owner = ownerOf(Clock);
  if (Owner == 0)
    return processorClock(Clock & OfThread ? CLOCK_THREAD_CPUTIME_ID
                                           : CLOCK_PROCESS_CPUTIME_ID);
  if (!(Clock & OfThread))
    return Owner == systemCall(SYS_getpid) ? engine().processorTime(nullptr)
                                           : nullptr;
  const Task *Found = findTaskOfThread(Owner);
  return Found ? engine().processorTime(Found) : nullptr;
}

static int readClock(clockid_t Clock, timespec *Time) {
  // The kernel has no clock of this number any more.
  constexpr clockid_t Retired = 10;
  uint64_t Now = 0;
  if (!Time)
    return REAL(clock_gettime)(Clock, Time);
  if (readProcessorTime(Clock, Now))
    return *Time = asTimespec(Now), 0;
  if (Clock < 0 || Clock > CLOCK_TAI || Clock == Retired ||
      Clock == CLOCK_THREAD_CPUTIME_ID || !engine().readClock(Now))
    return REAL(clock_gettime)(Clock, Time);
  *Time = asTimespec(clockOrigin(Clock) + Now);
  return 0;
}

uint64_t readCycles() {
  uint64_t Now = 0;
  if (!Options.VirtualCycles || !engine().readClock(Now))
    return realCycles();
  // The virtual counter starts above any real reading, which a library's
  // constructor may have kept.
  constexpr uint64_t Origin = uint64_t{1} << 58, CyclesPerNanosecond = 2;
  return Origin + Now * CyclesPerNanosecond;
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, clock_gettime, clockid_t Clock, timespec *Time) {
  return readClock(Clock, Time);
}

IMPACT_INTERCEPTOR(int, gettimeofday, timeval *Time, void *Zone) {
  int Result = REAL(gettimeofday)(Time, Zone);
  if (uint64_t Now = 0; Time && engine().readClock(Now))
    *Time = narrow(asTimespec(clockOrigin(CLOCK_REALTIME) + Now));
  return Result;
}

IMPACT_INTERCEPTOR(time_t, time, time_t *Result) {
  uint64_t Now = 0;
  if (!engine().readClock(Now))
    return REAL(time)(Result);
  time_t Seconds = asTimespec(clockOrigin(CLOCK_REALTIME) + Now).tv_sec;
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
  uint64_t Now = 0;
  if (!engine().readClock(Now))
    return Result;
  // The kernel's USER_HZ is 100.
  constexpr uint64_t Tick = 10 * Millisecond;
  if (Used) {
    Used->tms_utime =
        static_cast<clock_t>(*engine().processorTime(nullptr) / Tick);
    Used->tms_stime = 0;
  }
  return static_cast<clock_t>((clockOrigin(CLOCK_MONOTONIC) + Now) / Tick);
}

IMPACT_INTERCEPTOR(int, getrusage, int Who, rusage *Usage) {
  int Result = REAL(getrusage)(Who, Usage);
  if (uint64_t Used = 0;
      Result == 0 && Who != RUSAGE_CHILDREN &&
      readProcessorTime(Who == RUSAGE_THREAD ? CLOCK_THREAD_CPUTIME_ID
                                             : CLOCK_PROCESS_CPUTIME_ID,
                        Used)) {
    Usage->ru_utime = narrow(asTimespec(Used));
    Usage->ru_stime = {};
  }
  return Result;
}

// processorClock() finds a clock's task by the kernel's number for its thread.
// A thread that has not yet run has not recorded that number, so it is taken
// from the clock here.
IMPACT_INTERCEPTOR(int, pthread_getcpuclockid, pthread_t Handle,
                   clockid_t *Clock) {
  int Error = REAL(pthread_getcpuclockid)(Handle, Clock);
  if (Task *Self = Error ? nullptr : enterRuntime()) {
    BusyScope Busy(*Self);
    Locked Guard(Tasks.Lock);
    if (Task *Named = findTask(Handle))
      Named->Thread->SystemId = ownerOf(*Clock);
  }
  return Error;
}

IMPACT_SYSTEM_CALL_ALIAS(clock_gettime);
IMPACT_SYSTEM_CALL_ALIAS(gettimeofday);
IMPACT_SYSTEM_CALL_ALIAS(time);
IMPACT_SYSTEM_CALL_ALIAS(times);
IMPACT_SYSTEM_CALL_ALIAS(getrusage);
