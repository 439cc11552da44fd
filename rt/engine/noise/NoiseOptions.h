// The noise options, parsed.
#ifndef IMPACT_RT_ENGINE_NOISE_NOISEOPTIONS_H
#define IMPACT_RT_ENGINE_NOISE_NOISEOPTIONS_H

#include "model/options/Selection.h"

namespace impact::rt {

struct NoiseSetting {
  enum : uint8_t { None, Yield, Sleep, Busy, Auto } Type;
  /// The strength is drawn at random each time, from 1 to `Strength`.
  bool RandomStrength;
  /// Per 1000.
  uint32_t Frequency;
  /// Yields, or nanoseconds.
  uint64_t Strength;
};

struct NoiseSettings {
  NoiseSetting ByAction[sizeof format::ActionWords / sizeof(const char *)];
  ThreadSelection Threads;
  PlaceSelection Places;
  uint64_t BudgetNanoseconds, BudgetPercent;

  const NoiseSetting &of(Action What) const { return ByAction[size_t(What)]; }
};

/// Returns whether there is any noise. Gives up on a bad value.
bool readNoiseOptions(NoiseSettings &Noise);

} // namespace impact::rt

#endif
