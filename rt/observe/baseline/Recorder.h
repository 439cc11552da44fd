// The option record=: adds the run to a baseline when it ends.
#ifndef IMPACT_RT_OBSERVE_BASELINE_RECORDER_H
#define IMPACT_RT_OBSERVE_BASELINE_RECORDER_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer BaselineRecorder;

} // namespace impact::rt

#endif
