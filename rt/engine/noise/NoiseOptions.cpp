#include "engine/noise/NoiseOptions.h"

#include "model/options/Options.h"
#include "platform/TextView.h"

namespace impact::rt {
namespace {

struct NoiseKind {
  const char *Option;
  Text OptionSet::*Value;
  /// The events that get the noise: the first of each call. The unused entries
  /// are Action::Call.
  Action Actions[4];
};

constexpr NoiseKind NoiseKinds[] = {
    {"noise_read", &OptionSet::NoiseRead, {Action::Read}},
    {"noise_write", &OptionSet::NoiseWrite, {Action::Write, Action::Free}},
    {"noise_atomic",
     &OptionSet::NoiseAtomic,
     {Action::AtomicLoad, Action::AtomicStore, Action::AtomicUpdate}},
    {"noise_lock", &OptionSet::NoiseLock, {Action::Lock, Action::LockShared}},
    {"noise_unlock",
     &OptionSet::NoiseUnlock,
     {Action::Unlock, Action::UnlockShared}},
    {"noise_wait", &OptionSet::NoiseWait, {Action::Wait}},
    {"noise_signal",
     &OptionSet::NoiseSignal,
     {Action::Signal, Action::Broadcast}},
    {"noise_semaphore",
     &OptionSet::NoiseSemaphore,
     {Action::Take, Action::Post}},
    {"noise_barrier", &OptionSet::NoiseBarrier, {Action::Arrive}},
    {"noise_init",
     &OptionSet::NoiseLifetime,
     {Action::Initialise, Action::Destroy}},
    {"noise_create", &OptionSet::NoiseCreate, {Action::Create, Action::Start}},
    {"noise_join",
     &OptionSet::NoiseJoin,
     {Action::Finish, Action::Join, Action::Interrupt, Action::Exit}},
    {"noise_io", &OptionSet::NoiseTransfer, {Action::Send, Action::Receive}},
};

/// A value's fields. An empty one is taken from `noise`, then from the default.
struct NoiseFields {
  explicit NoiseFields(TextView Rest)
      : Type(Rest.take('/')), Frequency(Rest.take('/')), Strength(Rest) {}

  TextView Type, Frequency, Strength;
};

bool readNoiseType(TextView Name, NoiseSetting &Setting) {
  Setting.RandomStrength = Name.Size > 3 && !strncmp(Name.Begin, "rs-", 3);
  if (Setting.RandomStrength)
    Name.take('-');
  Setting.Type = Name.is("yield")   ? NoiseSetting::Yield
                 : Name.is("sleep") ? NoiseSetting::Sleep
                 : Name.is("busy")  ? NoiseSetting::Busy
                 : Name.is("auto")  ? NoiseSetting::Auto
                                    : NoiseSetting::None;
  if (Setting.Type == NoiseSetting::Auto || Setting.Type == NoiseSetting::None)
    return !Setting.RandomStrength &&
           (Name.is("auto") || Name.is("none") || Name.is(""));
  return true;
}

NoiseSetting readNoise(const char *Option, const char *Value) {
  NoiseFields Own{TextView(Value)}, General{TextView(Options.Noise)};
  NoiseSetting Setting{};
  if (!readNoiseType(Own.Type.Size ? Own.Type : General.Type, Setting))
    refuseValue(Option, Value,
                "TYPE/FREQUENCY/STRENGTH, where the type is yield, sleep, "
                "busy, rs-yield, rs-sleep, rs-busy, auto or none");

  uint64_t Frequency = Setting.Type == NoiseSetting::Auto ? 1000 : 100;
  if (TextView Given = Own.Frequency.Size ? Own.Frequency : General.Frequency;
      Given.Size > 0 && (!Given.toNumber(Frequency) || Frequency > 1000))
    refuseValue(Option, Value,
                "a frequency from 0 to 1000, as in sleep/100/10");
  Setting.Frequency = Frequency;

  bool Counts = Setting.Type == NoiseSetting::Yield;
  TextView Strength = Own.Strength.Size ? Own.Strength : General.Strength;
  // Use the default if no strength is given, or if this option counts yields
  // and would inherit a time from `noise`.
  if (Strength.Size == 0 ||
      (Counts && Own.Strength.Size == 0 && Value != Options.Noise &&
       !Strength.toNumber(Setting.Strength)))
    Strength = TextView(Setting.Type == NoiseSetting::Auto ? "25" : "10");
  if (Counts ? !Strength.toNumber(Setting.Strength)
             : !readDuration(Strength, Setting.Strength))
    refuseValue(Option, Value,
                Counts ? "a whole number of yields, as in yield/100/10"
                       : "a strength such as 10 (milliseconds), 50us or 1s");
  return Setting;
}

void readNoiseBudget(NoiseSettings &Noise) {
  constexpr uint64_t LargestPercent = 10000;
  TextView Share(Options.NoiseBudget);
  TextView Time = Share.take('/');
  if (!readDuration(Time, Noise.BudgetNanoseconds) ||
      (Share.Size > 0 && !Share.toNumber(Noise.BudgetPercent)) ||
      Noise.BudgetPercent > LargestPercent)
    refuseValue("noise_budget", Options.NoiseBudget,
                "TIME or TIME/PERCENT, as in 500ms/20");
}

} // namespace

bool readNoiseOptions(NoiseSettings &Noise) {
  NoiseSetting General = readNoise("noise", Options.Noise);
  bool Any = false;
  for (const NoiseKind &Kind : NoiseKinds) {
    Text Value = Options.*Kind.Value;
    NoiseSetting Setting = *Value ? readNoise(Kind.Option, Value) : General;
    if (Setting.Type == NoiseSetting::None || Setting.Frequency == 0)
      continue;
    Any = true;
    for (Action What : Kind.Actions)
      if (What != Action::Call)
        Noise.ByAction[size_t(What)] = Setting;
  }
  if (!Any)
    return false;
  Noise.Threads.start("noise_threads", Options.NoiseThreads);
  Noise.Places.start("noise_at", Options.NoiseAt);
  readNoiseBudget(Noise);
  return true;
}

} // namespace impact::rt
