// Holds threads just before an event that competes with another thread's. Each
// conflict point gets its turn, first in the plainest way and then in others.
#include "search/Strategy.h"

#include <algorithm>
#include <cmath>

namespace impact {
namespace {

using format::EventMatch;
using format::Hold;

/// One visit to a point. Bugs gather at the first and last rounds of a loop.
EventMatch pickVisit(const ConflictPoint &Point, Dice &Luck) {
  ConflictPoint::Visitor Who = Luck.pick(Point.Visitors);
  auto Any = static_cast<uint32_t>(1 + Luck.below(Who.Visits));
  return {Point.Key, Who.Thread, Luck.pick({1U, Who.Visits, Any, Any})};
}

class HoldStrategy final : public Strategy {
  bool propose(const Knowledge &Known, Dice &Luck, Plan &Next) override {
    const std::vector<ConflictPoint> &Points = Known.conflicts().points();
    if (Points.empty())
      return false;
    if (Weighed != Known.revision())
      weigh(Known, Luck);

    auto Due = std::min_element(
        Turns.begin(), Turns.end(),
        [](const Turn &A, const Turn &B) { return A.due() < B.due(); });
    uint32_t Round = Due->Taken++;
    Due->Jitter = Luck.fraction();
    addHolds(Points, Points[Due - Turns.begin()], Round, Luck, Next);
    if (Round >= 2 && Luck.oneIn(3))
      addHolds(Points, Luck.pick(Points), Round, Luck, Next);
    Next.Options["picker"] =
        Luck.pick({"pos", "pos", "random", "oldest", "newest"});
    return true;
  }

  bool hasLeads(const Knowledge &Known) const override {
    return Turns.size() != Known.conflicts().points().size() ||
           std::any_of(Turns.begin(), Turns.end(),
                       [](const Turn &Each) { return Each.Taken < 2; });
  }

  static void addHolds(const std::vector<ConflictPoint> &Points,
                       const ConflictPoint &Point, uint32_t Round, Dice &Luck,
                       Plan &Next) {
    Hold Main{{Point.Key, 0, 0}, {}, 0, 1};
    if (Round == 0 || Luck.oneIn(2))
      Main.Flags |= Hold::OutlastSleeps;
    if (Round != 0) {
      if (!Luck.oneIn(3))
        Main.At = pickVisit(Point, Luck);
      else if (Point.Visitors.size() > 1)
        Main.Flags |=
            Luck.pick<uint32_t>({0, Hold::FirstOnly, Hold::SpareFirst});
    }
    if (!Point.Rivals.empty()) {
      const ConflictPoint &Rival = Points[Luck.pick(Point.Rivals)];
      // Without this the rival may be over before the window opens.
      if (Rival.Key != Point.Key && Luck.oneIn(2))
        Next.Holds.push_back(
            {Round == 0 ? EventMatch{Rival.Key, 0, 0} : pickVisit(Rival, Luck),
             Main.At, Hold::UntilArrival | Hold::BreakOnce, 0});
      // Without this the rival may have tidied up before the window closes.
      if (Round != 0 && Luck.oneIn(2)) {
        Main.Until = Luck.oneIn(2) ? EventMatch{Rival.Key, 0, 0}
                                   : pickVisit(Rival, Luck);
        Main.Flags |= Hold::RunOnRelease | Hold::Rearm;
      }
    }
    Next.Holds.push_back(Main);
  }

  /// A role with few points, or a site with few contexts, should not drown
  /// among those with many.
  void weigh(const Knowledge &Known, Dice &Luck) {
    constexpr double FocusFactor = 8;
    const std::vector<ConflictPoint> &Points = Known.conflicts().points();
    while (Turns.size() < Points.size())
      Turns.push_back({.Jitter = Luck.fraction()});
    absl::flat_hash_map<uint64_t, double> InRole, AtSite;
    std::vector<bool> Focused;
    for (const ConflictPoint &Point : Points) {
      ++InRole[Point.Role];
      ++AtSite[siteOf(Known.program(), Point.Key)];
      Focused.push_back(Known.inFocus(Point.Key));
    }
    for (size_t Index = 0; Index < Points.size(); ++Index) {
      const ConflictPoint &Point = Points[Index];
      double &Weight = Turns[Index].Weight;
      Weight = 1 / std::sqrt(InRole[Point.Role]);
      if (Focused[Index])
        Weight *= FocusFactor;
      else if (std::any_of(Point.Rivals.begin(), Point.Rivals.end(),
                           [&](uint32_t Rival) { return Focused[Rival]; }))
        Weight *= FocusFactor / 2;
    }
    Weighed = Known.revision();
  }

  struct Turn {
    uint32_t Taken = 0;
    double Jitter = 0, Weight = 1;

    double due() const { return (Taken + Jitter) / Weight; }
  };
  /// One for each conflict point.
  std::vector<Turn> Turns;
  uint64_t Weighed = 0;
};

} // namespace

std::unique_ptr<Strategy> makeHoldStrategy() {
  return std::make_unique<HoldStrategy>();
}

} // namespace impact
