// The delay options, parsed.
#ifndef IMPACT_RT_ENGINE_NOISE_DELAYOPTIONS_H
#define IMPACT_RT_ENGINE_NOISE_DELAYOPTIONS_H

#include "model/options/Selection.h"
#include "platform/HashMap.h"

namespace impact::rt {

struct DelaySettings {
  enum : uint8_t { None, Timed, Proportional } Kind;
  bool Before, After;
  /// Nanoseconds; equal for a constant delay.
  uint64_t Least, Most;
  double Factor;
  /// From the driver: nanoseconds of the block before each context key.
  HashMap<uint64_t> BlockTimes;
  ThreadSelection Threads;
  PlaceSelection Places;
};

/// Gives up on a bad value.
void readDelayOptions(DelaySettings &Delay);

} // namespace impact::rt

#endif
