// Converts the program's deadlines and durations to virtual time.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_DEADLINE_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_DEADLINE_H

#include "platform/System.h"

#include <ctime>
#include <sys/time.h>

namespace impact::rt {

/// A moment on one of the program's clocks; none if `Time` is null.
struct Deadline {
  const timespec *Time = nullptr;
  clockid_t Clock = CLOCK_REALTIME;

  bool isValid() const;
  /// Returns Never if there is no deadline.
  uint64_t virtualTime() const;
};

/// What the clock shows at virtual time 0.
uint64_t clockOrigin(clockid_t Clock);
bool isValidDuration(const timespec &Time);
/// Saturates at some centuries.
uint64_t asNanoseconds(const timespec &Time);
inline timespec widen(timeval Time) {
  return {Time.tv_sec, Time.tv_usec * static_cast<long>(Microsecond)};
}
/// Rounds down.
inline timeval narrow(timespec Time) {
  return {Time.tv_sec, static_cast<long>(Time.tv_nsec / Microsecond)};
}
/// The virtual time after this long; Never for null.
uint64_t virtualTimeAfter(const timespec *Duration);

} // namespace impact::rt

#endif
