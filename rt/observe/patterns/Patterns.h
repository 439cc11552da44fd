// Runs access patterns: a state machine for each thread and byte of memory,
// after Lackner and Godesa, SPES 2020 deliverable 5.3.D.
#ifndef IMPACT_RT_OBSERVE_PATTERNS_PATTERNS_H
#define IMPACT_RT_OBSERVE_PATTERNS_PATTERNS_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer PatternDetector;

} // namespace impact::rt

#endif
