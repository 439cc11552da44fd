// Loads the shared libraries of the option `analysers`, and passes events to
// them through the interface in impact/analyser.h.
#ifndef IMPACT_RT_OBSERVE_ANALYSERS_ANALYSERS_H
#define IMPACT_RT_OBSERVE_ANALYSERS_ANALYSERS_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer AnalyserHost;

} // namespace impact::rt

#endif
