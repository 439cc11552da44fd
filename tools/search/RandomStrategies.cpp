// The strategies that leave every choice to the runtime, and only set it up.
#include "search/Strategy.h"

#include "support/Status.h"

namespace impact {
namespace {

/// A random walk. Low switch rates give the long stretches that a uniform walk
/// almost never has.
class RandomStrategy final : public Strategy {
  bool propose(const Knowledge &, Dice &Luck, Plan &Next) override {
    Next.Options.Picker = PickerKind::Random;
    Next.Options.SwitchRate = Luck.pick({1000, 1000, 300, 50});
    return true;
  }
};

/// Burckhardt et al., "A Randomized Scheduler with Probabilistic Guarantees of
/// Finding Bugs".
class PctStrategy final : public Strategy {
  bool propose(const Knowledge &Known, Dice &Luck, Plan &Next) override {
    Next.Options.Picker = PickerKind::Pct;
    Next.Options.PctDepth = Luck.pick({2, 3, 3, 4, 6});
    Next.Options.PctSteps = Known.typicalSteps() + 1;
    return true;
  }
};

/// Yuan et al., "Partial Order Aware Concurrency Sampling".
class PosStrategy final : public Strategy {
  bool propose(const Knowledge &, Dice &, Plan &Next) override {
    Next.Options.Picker = PickerKind::Pos;
    return true;
  }
};

/// Yields and sleeps at random places: what disturbs a native run.
class NoiseStrategy final : public Strategy {
  bool propose(const Knowledge &Known, Dice &Luck, Plan &Next) override {
    // A few dozen sleeps a run at most, or long runs would take minutes.
    constexpr uint64_t Sleeps = 40;
    uint64_t Most = std::clamp<uint64_t>(
        1000 * Sleeps / (Known.typicalSteps() + 1), 1, 400);
    bool Yields = Luck.oneIn(4);
    uint64_t Frequency = 1 + Luck.below(Yields ? 400 : Most);
    const char *Strength = Yields ? "5" : Luck.pick({"100us", "500us", "2ms"});
    Next.Options.Noise =
        concat(Yields ? "rs-yield/" : "rs-sleep/", Frequency, "/", Strength);
    return true;
  }
};

} // namespace

std::unique_ptr<Strategy> makeRandomStrategy() {
  return std::make_unique<RandomStrategy>();
}
std::unique_ptr<Strategy> makePctStrategy() {
  return std::make_unique<PctStrategy>();
}
std::unique_ptr<Strategy> makePosStrategy() {
  return std::make_unique<PosStrategy>();
}
std::unique_ptr<Strategy> makeNoiseStrategy() {
  return std::make_unique<NoiseStrategy>();
}

} // namespace impact
