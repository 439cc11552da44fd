// Replays a run with one of its races reversed, and goes on from the result.
// Murillo et al., "Automatic Detection of Concurrency Bugs through Event
// Ordering Constraints", section IV.
#include "constraints/Analysis.h"
#include "constraints/Script.h"
#include "search/Strategy.h"
#include "search/Visits.h"

#include <optional>
#include <tuple>

namespace impact {
namespace {

class SwapStrategy final : public Strategy {
  void study(const Run &Done) override {
    if (!Done.Findings.empty() ||
        (Done.Summary.Flags & format::RunSummary::TraceTruncated) != 0)
      return;
    Latest.Events = Done.Events;
    Latest.Contexts = Done.Contexts;
    Latest.Threads = Done.Threads;
    Found.reset();
  }

  bool propose(const Knowledge &, Dice &Luck, Plan &Next) override {
    if (!Found)
      Found = analyse(Latest.Events);
    if (Found->Races.empty())
      return false;
    Constraint Chosen = leastTried(Luck);
    Next.Follow = makeScript(Latest, swapRace(Latest.Events, *Found, Chosen));
    Next.Options["picker"] = "random";
    return true;
  }

  /// First comes a pair of contexts that has seldom been swapped, then a pair
  /// of visits. The latter count together with their reverse, so that the walk
  /// does not swap one pair to and fro.
  Constraint leastTried(Dice &Luck) {
    std::vector<format::EventMatch> Visits = nameVisits(Latest);
    std::vector<uint32_t> Partner = pairLockEvents(Latest.Events);
    auto Hash = [](const format::EventMatch &Visit) {
      return format::combine(format::combine(Visit.Where, Visit.Thread),
                             Visit.Occurrence);
    };
    auto Entries = [&](Constraint Race) {
      auto [Before, After] = contenders(Latest.Events, Partner, Race);
      const format::EventMatch &Early = Visits[Before], &Late = Visits[After];
      return std::tie(history(format::combine(Early.Where, Late.Where)),
                      history(Hash(Early) + Hash(Late)));
    };
    Constraint Best{};
    std::tuple<uint32_t, uint64_t> Lowest{UINT32_MAX, 0};
    for (Constraint Race : Found->Races) {
      auto [OfContexts, OfVisits] = Entries(Race);
      std::tuple Score{OfContexts + 2 * OfVisits, Luck.next()};
      if (Score <= Lowest) {
        Lowest = Score;
        Best = Race;
      }
    }
    auto [OfContexts, OfVisits] = Entries(Best);
    ++OfContexts;
    ++OfVisits;
    return Best;
  }

  /// A table of fixed size: a collision only skews one choice.
  uint32_t &history(uint64_t Key) { return History[Key % History.size()]; }

  Run Latest;
  std::optional<Analysis> Found;
  std::vector<uint32_t> History = std::vector<uint32_t>(1 << 16);
};

} // namespace

std::unique_ptr<Strategy> makeSwapStrategy() {
  return std::make_unique<SwapStrategy>();
}

} // namespace impact
