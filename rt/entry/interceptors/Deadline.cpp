#include "entry/interceptors/Deadline.h"

#include "engine/Engine.h"
#include "entry/interceptors/Clocks.h"
#include "model/options/Options.h"

namespace impact::rt {

uint64_t clockOrigin(clockid_t Clock) {
  constexpr uint64_t Uptime = 1000000 * Second;
  switch (Clock) {
  case CLOCK_REALTIME:
  case CLOCK_REALTIME_COARSE:
  case CLOCK_REALTIME_ALARM:
  case CLOCK_TAI:
    return Options.Epoch * Second;
  case CLOCK_PROCESS_CPUTIME_ID:
  case CLOCK_THREAD_CPUTIME_ID:
    return 0;
  default:
    return Uptime;
  }
}

bool isValidDuration(const timespec &Time) {
  return Time.tv_sec >= 0 && static_cast<uint64_t>(Time.tv_nsec) < Second;
}

uint64_t asNanoseconds(const timespec &Time) {
  constexpr time_t Longest = INT64_MAX / Second - 1;
  return Time.tv_sec < 0 ? 0
                         : min(Time.tv_sec, Longest) * Second + Time.tv_nsec;
}

/// Treats a time over a century away as Never. Libraries pass the largest time
/// to mean "for ever", and advancing to it would overflow their clocks.
static uint64_t neverIfDistant(uint64_t Time) {
  constexpr uint64_t Century = Second * 3600 * 24 * 365 * 100;
  return Time > Century ? Never : Time;
}

uint64_t virtualTimeAfter(const timespec *Duration) {
  return Duration ? neverIfDistant(engine().now() + asNanoseconds(*Duration))
                  : Never;
}

bool Deadline::isValid() const {
  return !Time || (static_cast<uint64_t>(Time->tv_nsec) < Second &&
                   (Clock == CLOCK_REALTIME || Clock == CLOCK_MONOTONIC));
}

uint64_t Deadline::virtualTime() const {
  if (!Time)
    return Never;
  uint64_t Moment = asNanoseconds(*Time);
  // A sleep on processor time ends as if one thread worked all the while.
  if (const uint64_t *Used = processorClock(Clock))
    return neverIfDistant(engine().now() + Moment - min(Moment, *Used));
  return neverIfDistant(Moment - min(Moment, clockOrigin(Clock)));
}

} // namespace impact::rt
