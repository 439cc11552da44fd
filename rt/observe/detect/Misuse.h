// Uses of locks, condition variables and threads that are undefined.
#ifndef IMPACT_RT_OBSERVE_DETECT_MISUSE_H
#define IMPACT_RT_OBSERVE_DETECT_MISUSE_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer MisuseDetector;

} // namespace impact::rt

#endif
