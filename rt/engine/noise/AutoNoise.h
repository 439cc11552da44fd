// noise=auto. It holds a thread before an event until another thread comes to a
// conflicting one, choosing the events by what Rivals has learned.
#ifndef IMPACT_RT_ENGINE_NOISE_AUTONOISE_H
#define IMPACT_RT_ENGINE_NOISE_AUTONOISE_H

#include "engine/noise/NoiseOptions.h"
#include "model/Thread.h"

namespace impact::rt {

/// Also for the child of a fork.
void startAutoNoise(const NoiseSettings &Settings);
/// Learns from the event. `Setting` is null where there must be no noise.
void adaptNoise(Thread &Self, const Operation &Next,
                const NoiseSetting *Setting, Random &Chance);

} // namespace impact::rt

#endif
