// The observers that pause tasks. They need the engine, which the others may
// not use.
#ifndef IMPACT_RT_ENGINE_NOISE_DISTURBERS_H
#define IMPACT_RT_ENGINE_NOISE_DISTURBERS_H

#include "engine/noise/Delays.h"
#include "engine/noise/Noise.h"
#include "observe/ObserverList.h"

namespace impact::rt {

extern ObserverList<DelayMaker, NoiseMaker> Disturbers;

} // namespace impact::rt

#endif
