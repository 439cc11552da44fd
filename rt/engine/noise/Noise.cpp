#include "engine/noise/Noise.h"

#include "engine/Engine.h"
#include "model/options/Options.h"

namespace impact::rt {

static void makeFixedNoise(Task &Self, const NoiseSetting &Setting,
                           Random &Chance) {
  if (!Chance.perThousand(Setting.Frequency) || Setting.Strength == 0)
    return;
  uint64_t Strength = Setting.RandomStrength
                          ? 1 + Chance.below(Setting.Strength)
                          : Setting.Strength;
  if (Setting.Type == NoiseSetting::Sleep)
    engine().pause(Self, Strength);
  else if (Setting.Type == NoiseSetting::Busy)
    engine().spin(Self, Strength);
  else
    while (Strength-- > 0)
      engine().yield(Self);
}

void NoiseMaker::before(Task &Self, const Operation &Next) {
  NoisyTask &Own = NoisyTasks[Self];
  if (Next.What == Action::Start) {
    constexpr uint64_t NoiseStream = 0x7015e;
    Own = {Noise.Threads.contains(Self.Index),
           Random(Options.RandomSeed.Value,
                  format::combine(NoiseStream, Self.Name))};
  }
  // No noise in the middle of a wait. None at a free that is no scheduling
  // point either, since glibc frees memory while holding locks of its own.
  if (Next.IsPartOfWait || (Next.What == Action::Free && !Next.IsPoint))
    return;
  const NoiseSetting &Setting = Noise.of(Next.What);
  bool Wanted = Setting.Type != NoiseSetting::None && Own.IsChosen &&
                Noise.Places.contains(Next.Where) && engine().mayPause(Self);
  bool IsAuto = Setting.Type == NoiseSetting::Auto;
  if (Adaptive)
    Adaptive->before(Self, Next, Wanted && IsAuto ? &Setting : nullptr,
                     Own.Chance);
  if (Wanted && !IsAuto)
    makeFixedNoise(Self, Setting, Own.Chance);
}

void NoiseMaker::forked() {
  if (Adaptive)
    Adaptive->forked();
}

Interest NoiseMaker::start() {
  if (!readNoiseOptions(Noise))
    return Interest::None;
  NoisyTasks.start();
  for (const NoiseSetting &Setting : Noise.ByAction)
    if (Setting.Type == NoiseSetting::Auto && !Adaptive)
      Adaptive = new AutoNoise(Noise);
  bool AtAccesses = Noise.of(Action::Read).Type != NoiseSetting::None ||
                    Noise.of(Action::Write).Type != NoiseSetting::None;

  return AtAccesses && engine().pausesBetweenPoints() ? Interest::Everything
                                                      : Interest::Points;
}

} // namespace impact::rt
