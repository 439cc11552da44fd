// The option baseline=: tells what the run does that a baseline lacks.
#ifndef IMPACT_RT_BASELINE_CHECKER_H
#define IMPACT_RT_BASELINE_CHECKER_H

#include "core/Observer.h"

namespace impact::rt {

extern const Observer BaselineChecker;

} // namespace impact::rt

#endif
