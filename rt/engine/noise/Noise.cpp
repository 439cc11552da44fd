#include "engine/noise/Noise.h"

#include "engine/Pause.h"
#include "engine/noise/AutoNoise.h"
#include "model/options/Options.h"

namespace impact::rt {
namespace {

struct NoisyThread {
  bool IsChosen;
  /// Its own stream, so that noise leaves the schedule's draws alone.
  Random Chance;
};

constinit NoiseSettings Noise{};
bool NoiseAdapts;
PerThread<NoisyThread> NoisyThreads;

void makeFixedNoise(Thread &Self, const NoiseSetting &Setting, Random &Chance) {
  if (!Chance.perThousand(Setting.Frequency) || Setting.Strength == 0)
    return;
  uint64_t Strength = Setting.RandomStrength
                          ? 1 + Chance.below(Setting.Strength)
                          : Setting.Strength;
  if (Setting.Type == NoiseSetting::Sleep)
    pauseThread(Self, Strength);
  else if (Setting.Type == NoiseSetting::Busy)
    spinThread(Self, Strength);
  else
    while (Strength-- > 0)
      yieldThread(Self);
}

void makeNoise(Thread &Self, const Operation &Next) {
  NoisyThread &Own = NoisyThreads[Self];
  if (Next.What == Action::Start) {
    constexpr uint64_t NoiseStream = 0x7015e;
    Own = {Noise.Threads.contains(Self.Index),
           Random(Options.RandomSeed.Value,
                  format::combine(NoiseStream, Self.record().Name))};
  }
  // glibc frees memory under locks of its own.
  if (Next.IsPartOfWait || (Next.What == Action::Free && !Next.IsPoint))
    return;
  const NoiseSetting &Setting = Noise.of(Next.What);
  bool Wanted = Setting.Type != NoiseSetting::None && Own.IsChosen &&
                Noise.Places.contains(Next.Where) && mayPause(Self);
  bool IsAuto = Setting.Type == NoiseSetting::Auto;
  if (NoiseAdapts)
    adaptNoise(Self, Next, Wanted && IsAuto ? &Setting : nullptr, Own.Chance);
  if (Wanted && !IsAuto)
    makeFixedNoise(Self, Setting, Own.Chance);
}

void restartAutoNoise() {
  if (NoiseAdapts)
    startAutoNoise(Noise);
}

Observer::Interest startNoise() {
  if (!readNoiseOptions(Noise))
    return Observer::Interest::None;
  NoisyThreads.start();
  for (const NoiseSetting &Setting : Noise.ByAction)
    NoiseAdapts |= Setting.Type == NoiseSetting::Auto;
  restartAutoNoise();
  bool AtAccesses = Noise.of(Action::Read).Type != NoiseSetting::None ||
                    Noise.of(Action::Write).Type != NoiseSetting::None;
  // The driver makes the accesses that matter into scheduling points, and a
  // switch at any other would be missing from its trace.
  return AtAccesses && !(Searching && Serial) ? Observer::Interest::Everything
                                              : Observer::Interest::Points;
}

} // namespace

const Observer NoiseMaker{
    .Start = startNoise, .Before = makeNoise, .Forked = restartAutoNoise};

} // namespace impact::rt
