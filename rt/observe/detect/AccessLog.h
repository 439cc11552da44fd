// access_log: writes a line for each access to shared memory.
#ifndef IMPACT_RT_OBSERVE_DETECT_ACCESSLOG_H
#define IMPACT_RT_OBSERVE_DETECT_ACCESSLOG_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer AccessLogger;

} // namespace impact::rt

#endif
