// Noise injection, after Fiedor and Vojnar, "Noise-based Testing and Analysis
// of Multi-threaded C/C++ Programs on the Binary Level" (2012).
#ifndef IMPACT_RT_ENGINE_NOISE_NOISE_H
#define IMPACT_RT_ENGINE_NOISE_NOISE_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer NoiseMaker;

} // namespace impact::rt

#endif
