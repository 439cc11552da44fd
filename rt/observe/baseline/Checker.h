// The option baseline=: tells what the run does that a baseline lacks.
#ifndef IMPACT_RT_OBSERVE_BASELINE_CHECKER_H
#define IMPACT_RT_OBSERVE_BASELINE_CHECKER_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer BaselineChecker;

} // namespace impact::rt

#endif
