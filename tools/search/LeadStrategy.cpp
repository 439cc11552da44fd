// Tries to force what a passing run predicts: it gathers the threads of a
// lock-order cycle, or of a race, at their places all at once.
#include "search/LockCycles.h"
#include "search/Strategy.h"

#include <deque>

namespace impact {
namespace {

class LeadStrategy final : public Strategy {
  /// Where the threads should meet.
  struct Lead {
    std::vector<format::EventMatch> Places;
    uint32_t Attempts = 0;
  };

  void study(const Run &Done) override {
    for (LockCycle &Cycle : findLockCycles(Done)) {
      // A sum, because a cycle has no first member.
      uint64_t Identity = 0;
      for (const format::EventMatch &Place : Cycle)
        Identity += format::scramble(Place.Where);
      if (Cycles.insert(Identity).second)
        Waiting.push_front({std::move(Cycle)});
    }
  }

  bool propose(const Knowledge &Known, Dice &Luck, Plan &Next) override {
    constexpr uint32_t MostAttempts = 4;
    takeRaces(Known, Next.Options.Detect.value().Race);
    if (Waiting.empty())
      return false;
    Lead Current = std::move(Waiting.front());
    Waiting.pop_front();

    for (format::EventMatch Place : Current.Places) {
      // The exact visit need not exist in another schedule.
      if (Current.Attempts % 2 == 1)
        Place = {Place.Where, 0, 0};
      Next.Holds.push_back({Place, {}, 0, 1});
    }
    // The first to wait may keep the other from ever arriving.
    if (Current.Attempts >= 2)
      Next.Holds.erase(Next.Holds.begin() + Luck.below(Next.Holds.size()));
    Next.Options.Picker = Luck.pick({PickerKind::Pos, PickerKind::Random});
    if (++Current.Attempts < MostAttempts)
      Waiting.push_back(std::move(Current));
    return true;
  }

  bool hasLeads(const Knowledge &Known) const override {
    return !Waiting.empty() || RacesTaken != Known.races().size();
  }

  /// One lead for each pair of sites. Without the detector a meeting is no
  /// finding, and racy accesses are conflict points like any other.
  void takeRaces(const Knowledge &Known, bool Wanted) {
    for (; RacesTaken < Known.races().size(); ++RacesTaken) {
      auto [Earlier, Later] = Known.races()[RacesTaken];
      uint64_t One = siteOf(Known.program(), Earlier);
      uint64_t Other = siteOf(Known.program(), Later);
      if (Wanted && SitePairs.insert(std::minmax(One, Other)).second)
        Waiting.push_back({{{Earlier, 0, 0}, {Later, 0, 0}}});
    }
  }

  std::deque<Lead> Waiting;
  absl::flat_hash_set<uint64_t> Cycles;
  absl::flat_hash_set<std::pair<uint64_t, uint64_t>> SitePairs;
  size_t RacesTaken = 0;
};

} // namespace

std::unique_ptr<Strategy> makeLeadStrategy() {
  return std::make_unique<LeadStrategy>();
}

} // namespace impact
