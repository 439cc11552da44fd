// Holds threads just before an event that competes with another thread's. Each
// conflict point gets its turn, first in the plainest way and then in others.
#include "search/Strategy.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace impact {
namespace {

using format::EventMatch;
using format::Hold;

using Visit = ConflictPoint::Visit;

/// Holding one thread of a crowd achieves little while the others pass.
bool isCrowded(const ConflictPoint &Point) {
  return std::any_of(Point.Visits.begin(), Point.Visits.end(), [&](auto &Each) {
    return Each.Match.Thread != Point.Last.Match.Thread;
  });
}

/// Adds the holds of one experiment at a point to a plan.
class Experiment {
public:
  Experiment(const Conflicts &Known, const ConflictPoint &Point, Dice &Luck,
             Plan &Next)
      : Known(Known), Point(Point), Luck(Luck), Next(Next) {}

  /// Every thread waits here until nothing else can run. However many threads
  /// are alike, that takes one run.
  void stall(bool Plain) {
    Hold Main{{Point.Key, 0, 0}, {}, 0, MainRank};
    if (!Plain)
      Main.Flags = Luck.pick<uint32_t>({0, 0, 0, Hold::SpareFirst});
    // A rival of the same role may lie on the way here, and must not wait.
    std::vector<const ConflictPoint *> Strangers;
    for (uint32_t Rival : Point.Rivals)
      if (Known.points()[Rival].Role != Point.Role)
        Strangers.push_back(&Known.points()[Rival]);
    if (!Strangers.empty() && !Luck.oneIn(4)) {
      const ConflictPoint &Rival = *Luck.pick(Strangers);
      leadIn(Luck.oneIn(2) ? Known.entryOf(Luck.pick(Rival.Visits).Match.Thread)
                           : EventMatch{Rival.Key, 0, 0},
             Main.At);
    }
    Next.Holds.push_back(Main);
  }

  /// One thread waits before one visit, and a rival is made to come just then.
  void window(const Visit &Own) {
    Hold Main{Own.Match, {}, 0, MainRank};
    if (std::optional<EventMatch> Rival = pickRival(Own)) {
      leadIn(Luck.oneIn(2) ? Known.entryOf(Rival->Thread) : *Rival, Main.At);
      switch (Luck.below(4)) {
      case 0:
        // Before the rival can tidy up.
        Main.Until = *Rival;
        Main.Flags |= Hold::RunOnRelease;
        break;
      case 1:
        // The two go on together, and chance interleaves their next steps.
        Main.Until = *Rival;
        Main.Flags |= Hold::UntilArrival;
        Next.Options.Picker = PickerKind::Random;
        break;
      default:
        break;
      }
    }
    Next.Holds.push_back(Main);
  }

private:
  static constexpr uint32_t LeadInRank = 0, MainRank = 1;

  /// Without this the rival may be over before the window opens.
  void leadIn(EventMatch Rival, EventMatch Window) {
    Next.Holds.push_back(
        {Rival, Window, Hold::UntilArrival | Hold::BreakOnce, LeadInRank});
  }

  /// Another thread's visit, to the same object if one is known.
  std::optional<EventMatch> pickRival(const Visit &Own) {
    constexpr int Attempts = 16;
    std::optional<EventMatch> Result;
    for (int Attempt = 0; Attempt < Attempts && !Point.Rivals.empty();
         ++Attempt) {
      const ConflictPoint &Rival = Known.points()[Luck.pick(Point.Rivals)];
      const Visit &Other = Luck.pick(Rival.Visits);
      if (Other.Match.Thread == Own.Match.Thread)
        continue;
      Result = Other.Match;
      if (Other.Object == Own.Object)
        break;
    }
    return Result;
  }

  const Conflicts &Known;
  const ConflictPoint &Point;
  Dice &Luck;
  Plan &Next;
};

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
    const ConflictPoint &Point = Points[Due - Turns.begin()];
    uint32_t Round = Due->Taken++;
    Due->Jitter = Luck.fraction();
    Next.Options.Picker =
        Luck.pick({PickerKind::Pos, PickerKind::Pos, PickerKind::Random,
                   PickerKind::Oldest, PickerKind::Newest});

    Experiment Trying(Known.conflicts(), Point, Luck, Next);
    if (Round == 0 || Luck.oneIn(isCrowded(Point) ? 2 : 6))
      Trying.stall(Round == 0);
    else if (Round == 1 && Point.Last.Match.Occurrence > 1)
      Trying.window(Point.Last);
    else
      Trying.window(Point.Visits[Due->NextVisit++ % Point.Visits.size()]);
    // Some bugs need two threads stopped at once.
    if (Round >= 3 && Luck.oneIn(4)) {
      const ConflictPoint &Second = Luck.pick(Points);
      Experiment(Known.conflicts(), Second, Luck, Next)
          .window(Luck.pick(Second.Visits));
    }
    return true;
  }

  bool hasLeads(const Knowledge &Known) const override {
    return Turns.size() != Known.conflicts().points().size() ||
           std::any_of(Turns.begin(), Turns.end(),
                       [](const Turn &Each) { return Each.Taken == 0; });
  }

  /// Sets how often each point has its turn.
  void weigh(const Knowledge &Known, Dice &Luck) {
    constexpr double FocusFactor = 8, LongLoop = 16;
    const std::vector<ConflictPoint> &Points = Known.conflicts().points();
    while (Turns.size() < Points.size())
      Turns.push_back({.NextVisit = static_cast<uint32_t>(Luck.next()),
                       .Jitter = Luck.fraction()});
    absl::flat_hash_map<format::ContextKey, double> InRole;
    std::vector<bool> Focused;
    for (size_t Index = 0; Index < Points.size(); ++Index) {
      // Hundreds of reads that compete with one write are about one conflict.
      const ConflictPoint &Point = Points[Index];
      double Share = Point.Rivals.empty() ? 1 : 0;
      for (uint32_t Rival : Point.Rivals)
        Share += 2 / static_cast<double>(Points[Rival].Rivals.size());
      InRole[Point.Role] += Turns[Index].Weight = std::min(Share, 1.0);
      Focused.push_back(Known.inFocus(Point.Key));
    }
    for (size_t Index = 0; Index < Points.size(); ++Index) {
      // A role with few points should not drown among those with many.
      const ConflictPoint &Point = Points[Index];
      double &Weight = Turns[Index].Weight;
      Weight /= std::sqrt(std::max(InRole[Point.Role], 1.0));
      Weight *=
          std::sqrt(std::min<double>(Point.Last.Match.Occurrence, LongLoop));
      if (Focused[Index])
        Weight *= FocusFactor;
      else if (std::any_of(Point.Rivals.begin(), Point.Rivals.end(),
                           [&](uint32_t Rival) { return Focused[Rival]; }))
        Weight *= FocusFactor / 2;
    }
    Weighed = Known.revision();
  }

  struct Turn {
    uint32_t Taken = 0, NextVisit = 0;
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
