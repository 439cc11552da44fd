// Sleeps.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SLEEP_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SLEEP_H

#include "entry/interceptors/Deadline.h"

namespace impact::rt {

/// Does the work of clock_nanosleep, and likewise returns an error number.
int sleepOnClock(clockid_t Clock, int Flags, const timespec *Time,
                 timespec *Left);

} // namespace impact::rt

#endif
