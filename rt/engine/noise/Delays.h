// DIRECT's delays: they lengthen the blocks of code between observable calls.
#ifndef IMPACT_RT_ENGINE_NOISE_DELAYS_H
#define IMPACT_RT_ENGINE_NOISE_DELAYS_H

#include "observe/Observer.h"

namespace impact::rt {

extern const Observer DelayMaker;

} // namespace impact::rt

#endif
