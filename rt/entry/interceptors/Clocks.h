// Reading the time.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_CLOCKS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_CLOCKS_H

#include <cstdint>
#include <ctime>

namespace impact::rt {

/// clock_gettime.
int readClock(clockid_t Clock, timespec *Time);
/// rdtsc.
uint64_t readCycles();

} // namespace impact::rt

#endif
