// Makes threads yield or sleep at random places, which is how a native run can
// be disturbed.
#include "policy/search/Strategy.h"
#include "support/Status.h"

#include <algorithm>
#include <string>

namespace impact::search {
namespace {

class NoiseStrategy final : public Strategy {
  bool propose(const Knowledge &Known, RandomSource &Random,
               Plan &Next) override {
    // A frequency counts in 1,000 events. A run gets at most a few dozen
    // sleeps, or a long one would take minutes.
    constexpr uint64_t MostSleeps = 40, HighestFrequency = 400;
    uint64_t HighestForSleeps = std::clamp<uint64_t>(
        1000 * MostSleeps / (Known.typicalSteps() + 1), 1, HighestFrequency);
    bool Yields = Random.oneIn(4);
    uint64_t Frequency =
        1 + Random.below(Yields ? HighestFrequency : HighestForSleeps);
    const char *Strength =
        Yields ? "5" : Random.pick({"100us", "500us", "2ms"});
    Noise =
        concat(Yields ? "rs-yield/" : "rs-sleep/", Frequency, "/", Strength);
    Next.Noise = Noise.c_str();
    return true;
  }

  /// The latest plan refers to this.
  std::string Noise;
};

} // namespace

Strategy *makeNoiseStrategy() { return new NoiseStrategy; }

} // namespace impact::search
