// Replays a run with one of its races reversed, and goes on from the result.
// Murillo et al., "Automatic Detection of Concurrency Bugs through Event
// Ordering Constraints", section IV.
#include "constraints/Analysis.h"
#include "constraints/Script.h"
#include "search/Strategy.h"
#include "search/Visits.h"

#include <algorithm>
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
      analyseLatest();
    if (Swappable.empty())
      return false;
    Constraint Chosen = leastTried(Luck);
    // What follows the next lapse of time is left free.
    Next.Follow = makeScript(Latest, swapRace(Latest.Events, *Found, Chosen),
                             nextLapse(Chosen.After));
    Next.Options.Picker = PickerKind::Random;
    return true;
  }

  /// Time passes only when nothing else can run, so a race that spans a lapse
  /// of time could be swapped only by ending a sleep early.
  void analyseLatest() {
    Found = analyse(Latest.Events);
    Partner = pairLockEvents(Latest.Events);
    Lapses.clear();
    for (uint32_t Position = 0; Position < Latest.Events.size(); ++Position)
      if (endsWithTime(Latest.Events[Position]))
        Lapses.push_back(Position);
    Swappable = Found->Races;
    std::erase_if(Swappable, [&](Constraint Race) {
      return nextLapse(contenders(Latest.Events, Partner, Race).Before) <=
             Race.After;
    });
  }

  static bool endsWithTime(const format::Event &Done) {
    bool TimedOut = failed(Done) && !format::isAtomicAccess(Done.What) &&
                    (Done.Flags & format::Event::Try) == 0;
    return TimedOut || (Done.What == format::Action::Wake && Done.Object == 0);
  }

  uint32_t nextLapse(uint32_t Position) const {
    auto Later = std::upper_bound(Lapses.begin(), Lapses.end(), Position);
    return Later == Lapses.end() ? NoPosition : *Later;
  }

  /// First comes a pair of contexts that has seldom been swapped, then a pair
  /// of visits. The latter count together with their reverse, so that the walk
  /// does not swap one pair to and fro.
  Constraint leastTried(Dice &Luck) {
    std::vector<format::EventMatch> Visits = nameVisits(Latest);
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
    for (Constraint Race : Swappable) {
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
  Constraints Swappable;
  std::vector<uint32_t> Partner, Lapses;
  std::vector<uint32_t> History = std::vector<uint32_t>(1 << 16);
};

} // namespace

std::unique_ptr<Strategy> makeSwapStrategy() {
  return std::make_unique<SwapStrategy>();
}

} // namespace impact
