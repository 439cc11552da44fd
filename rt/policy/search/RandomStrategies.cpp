// The strategies that only choose a randomised picker and its parameters, and
// leave every decision within the run to that picker.
#include "policy/search/Strategy.h"

namespace impact::search {
namespace {

/// A random walk. One that may switch at every step almost never lets a thread
/// run far ahead, so half the plans switch more rarely.
class RandomStrategy final : public Strategy {
  bool propose(const Knowledge &, RandomSource &Random, Plan &Next) override {
    Next.usePicker(PickerKind::Random);
    Next.SwitchRate = Random.pick({1000, 1000, 300, 50});
    return true;
  }
};

/// Burckhardt et al., "A Randomized Scheduler with Probabilistic Guarantees of
/// Finding Bugs".
class PctStrategy final : public Strategy {
  bool propose(const Knowledge &Known, RandomSource &Random,
               Plan &Next) override {
    Next.usePicker(PickerKind::Pct);
    Next.PctDepth = Random.pick({2, 3, 3, 4, 6});
    Next.PctSteps = Known.typicalSteps() + 1;
    return true;
  }
};

/// Yuan et al., "Partial Order Aware Concurrency Sampling".
class PosStrategy final : public Strategy {
  bool propose(const Knowledge &, RandomSource &, Plan &Next) override {
    Next.usePicker(PickerKind::Pos);
    return true;
  }

  /// The other strategies force a few orderings at a time. A bug that has
  /// escaped them for thousands of runs needs many at once, and this strategy
  /// has the best odds of those.
  double weightAfter(uint64_t Runs) const override {
    constexpr uint64_t RunsPerIncrease = 1000, MostWeight = 32;
    return rt::min(1 + Runs / RunsPerIncrease, MostWeight);
  }
};

} // namespace

Strategy *makeRandomStrategy() { return new RandomStrategy; }
Strategy *makePctStrategy() { return new PctStrategy; }
Strategy *makePosStrategy() { return new PosStrategy; }

} // namespace impact::search
