// Replays a run with one of its races reversed, and goes on from the result.
// Murillo et al., "Automatic Detection of Concurrency Bugs through Event
// Ordering Constraints", section IV.
#include "constraints/Analysis.h"
#include "constraints/Script.h"
#include "search/Strategy.h"
#include "search/Visits.h"

#include <optional>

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

  /// The history counts a race and its reverse together, so that the walk does
  /// not swap one pair to and fro.
  Constraint leastTried(Dice &Luck) {
    constexpr size_t HistorySlots = 1 << 16;
    History.resize(HistorySlots);
    std::vector<format::EventMatch> Visits = nameVisits(Latest);
    std::vector<uint32_t> Partner = pairLockEvents(Latest.Events);
    auto Hash = [&](uint32_t Position) {
      const format::EventMatch &Visit = Visits[Position];
      return format::combine(format::combine(Visit.Where, Visit.Thread),
                             Visit.Occurrence);
    };
    Constraint Best{};
    uint32_t *Fewest = nullptr;
    size_t Ties = 0;
    for (Constraint Race : Found->Races) {
      auto [Before, After] = contenders(Latest.Events, Partner, Race);
      uint32_t &Swaps = History[(Hash(Before) + Hash(After)) % HistorySlots];
      if (!Fewest || Swaps < *Fewest)
        Ties = 0;
      else if (Swaps > *Fewest)
        continue;
      if (Luck.oneIn(++Ties)) {
        Best = Race;
        Fewest = &Swaps;
      }
    }
    if (Fewest)
      ++*Fewest;
    return Best;
  }

  Run Latest;
  std::optional<Analysis> Found;
  std::vector<uint32_t> History;
};

} // namespace

std::unique_ptr<Strategy> makeSwapStrategy() {
  return std::make_unique<SwapStrategy>();
}

} // namespace impact
