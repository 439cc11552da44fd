// Uses of locks, condition variables and threads that are undefined.
#ifndef IMPACT_RT_DETECT_MISUSE_H
#define IMPACT_RT_DETECT_MISUSE_H

#include "core/Observer.h"

namespace impact::rt {

extern const Observer MisuseDetector;

} // namespace impact::rt

#endif
