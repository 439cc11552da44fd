// The observers that pause tasks. They are listed apart because they call the
// engine, which the layer observe/ may not.
#ifndef IMPACT_RT_ENGINE_NOISE_DISTURBERS_H
#define IMPACT_RT_ENGINE_NOISE_DISTURBERS_H

#include "engine/noise/Delays.h"
#include "engine/noise/Noise.h"
#include "observe/ObserverList.h"

namespace impact::rt {

extern ObserverList<DelayMaker, NoiseMaker> Disturbers;

} // namespace impact::rt

#endif
