// Reading the time.
#ifndef IMPACT_RT_INTERCEPTORS_CLOCKS_H
#define IMPACT_RT_INTERCEPTORS_CLOCKS_H

#include <ctime>

namespace impact::rt {

/// clock_gettime.
int readClock(clockid_t Clock, timespec *Time);

} // namespace impact::rt

#endif
