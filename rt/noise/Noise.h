// Noise injection, after Fiedor and Vojnar, "Noise-based Testing and Analysis
// of Multi-threaded C/C++ Programs on the Binary Level" (2012).
#ifndef IMPACT_RT_NOISE_NOISE_H
#define IMPACT_RT_NOISE_NOISE_H

#include "core/Observer.h"

namespace impact::rt {

extern const Observer NoiseMaker;

} // namespace impact::rt

#endif
