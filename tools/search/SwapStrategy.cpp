// Replays a run with one of its races reversed, and goes on from the result.
// Murillo et al., "Automatic Detection of Concurrency Bugs through Event
// Ordering Constraints", section IV.
#include "constraints/Analysis.h"
#include "constraints/Script.h"
#include "policy/search/Strategy.h"
#include "policy/search/StudyBudget.h"
#include "search/Translation.h"

#include <algorithm>
#include <optional>
#include <tuple>

namespace impact::search {
namespace {

class SwapStrategy final : public Strategy {
  void study(const RunView &Done, const Plan *) override {
    if (!Done.IsComplete)
      return;
    // Every plan walks the trace again, and its script is as long. So only the
    // start of a long run is swapped in, and the rest runs freely.
    Latest = copyTrace(Done, stepsPaidBy(Done));
    Found.reset();
  }

  bool propose(const Knowledge &, RandomSource &Random, Plan &Next) override {
    // A script leaves no room for the waits to end in other ways.
    if (Next.Aim != Purpose::Search)
      return false;
    if (!Found)
      analyseLatest();
    if (Swappable.empty())
      return false;
    Constraint Chosen = leastTried(Random);
    // The script ends where the clock next advances; the rest runs freely.
    Swapped = makeScript(Latest, swapRace(Latest.Events, *Found, Chosen),
                         nextTimeAdvance(Chosen.After));
    Next.Script = {Swapped.Threads, Swapped.Steps, Swapped.Prerequisites};
    Next.usePicker(PickerKind::Random);
    return true;
  }

  /// A race that spans the end of a sleep or a timeout could be reversed only
  /// by keeping a thread waiting. That is left to the holds.
  void analyseLatest() {
    Found = analyse(Latest.Events);
    Partner = pairLockEvents(Latest.Events);
    TimeAdvances.clear();
    for (uint32_t Position = 0; Position < Latest.Events.size(); ++Position)
      if (ranOutOfTime(Latest.Events[Position]))
        TimeAdvances.push_back(Position);
    Swappable = Found->Races;
    std::erase_if(Swappable, [&](Constraint Race) {
      return nextTimeAdvance(
                 competingEvents(Latest.Events, Partner, Race).Before) <=
             Race.After;
    });
  }

  uint32_t nextTimeAdvance(uint32_t Position) const {
    auto Later =
        std::upper_bound(TimeAdvances.begin(), TimeAdvances.end(), Position);
    return Later == TimeAdvances.end() ? NoPosition : *Later;
  }

  /// Chooses the race whose pair of contexts, and pair of visits, have been
  /// swapped least often. A pair of visits counts together with its reverse, so
  /// that the search does not swap one pair to and fro.
  Constraint leastTried(RandomSource &Random) {
    std::vector<format::EventMatch> Visits = nameVisits(Latest);
    auto Hash = [](const format::EventMatch &Visit) {
      return format::combine(format::combine(Visit.Where, Visit.Thread),
                             Visit.Occurrence);
    };
    auto Counts = [&](Constraint Race) {
      auto [Before, After] = competingEvents(Latest.Events, Partner, Race);
      const format::EventMatch &Early = Visits[Before], &Late = Visits[After];
      return std::tie(timesSwapped(format::combine(Early.Where, Late.Where)),
                      timesSwapped(Hash(Early) + Hash(Late)));
    };
    Constraint Best{};
    std::tuple<uint32_t, uint64_t> Lowest{UINT32_MAX, 0};
    for (Constraint Race : Swappable) {
      auto [OfContexts, OfVisits] = Counts(Race);
      std::tuple Score{OfContexts + 2 * OfVisits, Random.next()};
      if (Score <= Lowest) {
        Lowest = Score;
        Best = Race;
      }
    }
    auto [OfContexts, OfVisits] = Counts(Best);
    ++OfContexts;
    ++OfVisits;
    return Best;
  }

  /// The table has a fixed size, since a collision only skews one choice.
  uint32_t &timesSwapped(uint64_t Key) {
    return SwapCounts[Key % SwapCounts.size()];
  }

  Run Latest;
  /// The analysis of Latest, made when a plan first needs it.
  std::optional<Analysis> Found;
  Constraints Swappable;
  std::vector<uint32_t> Partner, TimeAdvances;
  std::vector<uint32_t> SwapCounts = std::vector<uint32_t>(1 << 16);
  /// The latest plan refers to this.
  Script Swapped;
};

} // namespace

Strategy *makeSwapStrategy() { return new SwapStrategy; }

} // namespace impact::search
