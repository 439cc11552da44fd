#include "sensitivity/SmallestDelay.h"

#include "compare/Sentences.h"
#include "sensitivity/Delays.h"
#include "support/Interrupt.h"
#include "support/Status.h"
#include "support/Text.h"

#include <cmath>

namespace impact {
namespace {

/// The shortest delay to try, in nanoseconds. Bisection stops within 2%.
constexpr uint64_t LeastDelay = 1000;
constexpr double Resolution = 1.02;
/// Each delay gets several seeds, because the seed decides which thread goes
/// first on a tie.
constexpr uint64_t SeedsPerDelay = 3;

class DelayFinder {
public:
  DelayFinder(ComparedProgram &Delayed, const Plan &Witness,
              const std::function<bool(const Run &)> &Shows, double Deadline)
      : Delayed(Delayed), Witness(Witness), Shows(Shows), Deadline(Deadline) {}

  Attribution find() {
    absl::StatusOr<Run> Original = Delayed.repeat(Witness);
    if (!Original.ok())
      return asFound();
    // A delay need only outlast the whole run, but a wait that ends at nearly
    // the same time counts as a tie.
    uint64_t Best = 2 * Original->Summary.Duration + LeastDelay;
    std::optional<Block> Culprit;
    for (Block Each : blocksOf(*Original)) {
      uint64_t Bound =
          Culprit ? scaled(Best, 1 / (Resolution * Resolution)) : Best;
      if (Bound < LeastDelay || !suffices(Each, Bound))
        continue;
      Best = bisect(Each, Bound);
      Culprit = Each;
    }
    if (!Culprit)
      return asFound();
    return {concat("A delay of ", describeTime(Best), " ",
                   describeBlock(*Culprit), " is enough",
                   Best <= LeastDelay ? "" : "; no shorter one was", "."),
            Simplest};
  }

private:
  static uint64_t scaled(uint64_t Time, double Factor) {
    return static_cast<uint64_t>(static_cast<double>(Time) * Factor);
  }

  std::string describeBlock(Block Where) const {
    const Program &Code = Delayed.program();
    format::Action What = Code.context(Where.Event)->What;
    Location At = Code.locate(Where.Event);
    bool IsStart = What == format::Action::Start;
    if (IsStart || What == format::Action::Finish)
      return concat("at the ", IsStart ? "start" : "end", " of the ",
                    At.File.empty() ? "main thread"
                                    : "thread created at " + shortLocation(At));
    return concat("in the block ", Where.After ? "after" : "before", " the ",
                  describe(What),
                  At.File.empty() ? "" : " at " + shortLocation(At));
  }

  Attribution asFound() const {
    std::string Threads = Witness.Options.DelayThreads.value();
    return {concat(
        "It came with delay=", Witness.Options.Delay.value(),
        Threads.empty() || Threads == "all" ? "" : " in thread T" + Threads,
        "; no single block was found to be enough.")};
  }

  bool suffices(Block Where, uint64_t Time) {
    Plan Next = withDelayIn(Witness, Where, Time);
    for (uint64_t Seed = 0; Seed < SeedsPerDelay && secondsNow() < Deadline;
         ++Seed) {
      if (Seed > 0)
        Next.Options.RandomSeed = Seed;
      if (absl::StatusOr<Run> Done = Delayed.repeat(Next);
          Done.ok() && Shows(*Done)) {
        Simplest = std::move(Next);
        return true;
      }
    }
    return false;
  }

  uint64_t bisect(Block Where, uint64_t Enough) {
    if (suffices(Where, LeastDelay))
      return LeastDelay;
    for (uint64_t TooShort = LeastDelay;
         scaled(TooShort, Resolution) < Enough;) {
      auto Middle = static_cast<uint64_t>(std::sqrt(
          static_cast<double>(TooShort) * static_cast<double>(Enough)));
      (suffices(Where, Middle) ? Enough : TooShort) = Middle;
    }
    return Enough;
  }

  ComparedProgram &Delayed;
  const Plan &Witness;
  const std::function<bool(const Run &)> &Shows;
  double Deadline;
  /// The latest plan that sufficed, which has the shortest delay so far.
  Plan Simplest;
};

} // namespace

Attribution findSmallestDelay(ComparedProgram &Delayed, const Plan &Witness,
                              const std::function<bool(const Run &)> &Shows,
                              double Deadline) {
  return DelayFinder(Delayed, Witness, Shows, Deadline).find();
}

} // namespace impact
