// Noise injection, after Fiedor and Vojnar, "Noise-based Testing and Analysis
// of Multi-threaded C/C++ Programs on the Binary Level" (2012).
#ifndef IMPACT_RT_ENGINE_NOISE_NOISE_H
#define IMPACT_RT_ENGINE_NOISE_NOISE_H

#include "engine/noise/AutoNoise.h"
#include "observe/Observer.h"

namespace impact::rt {

class NoiseMaker : public Observer {
public:
  Interest start();
  void before(Task &Self, const Operation &Next);
  void forked();

private:
  struct NoisyTask {
    bool IsChosen;
    /// A separate stream, so that noise does not change the schedule's random
    /// choices.
    Random Chance;
  };

  NoiseSettings Noise{};
  PerTask<NoisyTask> NoisyTasks;
  /// Null unless some kind of event has noise=auto.
  AutoNoise *Adaptive = nullptr;
};

} // namespace impact::rt

#endif
