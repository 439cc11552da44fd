// access_log: writes a line for each access to shared memory.
#ifndef IMPACT_RT_DETECT_ACCESSLOG_H
#define IMPACT_RT_DETECT_ACCESSLOG_H

#include "core/Observer.h"

namespace impact::rt {

extern const Observer AccessLogger;

} // namespace impact::rt

#endif
