// Pauses a thread just before it touches something shared, and lets the others
// run first. This finds check-then-act bugs.
//
// The conflict points take turns. A point's first turn holds every thread that
// comes to it. Later turns mostly hold one thread at one visit, and steer a
// competing thread into the gap.
#include "platform/x86/SquareRoot.h"
#include "policy/search/Strategy.h"

namespace impact::search {
namespace {

using format::EventMatch;
using format::Hold;
using Visit = ConflictPoint::Visit;

bool isVisitedBySeveralThreads(const ConflictPoint &Point) {
  for (const Visit &Each : Point.Visits)
    if (Each.Match.Thread != Point.Last.Match.Thread)
      return true;
  return false;
}

/// Adds the holds for one conflict point to a plan.
class HoldBuilder {
public:
  HoldBuilder(const ConflictPoints &Known, const ConflictPoint &Point,
              RandomSource &Random, Plan &Next)
      : Known(Known), Point(Point), Random(Random), Next(Next) {}

  /// Every thread waits at the point until nothing else can run. That takes one
  /// run, however many threads run the same code.
  void holdAllThreads(bool MaySpareFirst) {
    Hold Main{{Point.Key, 0, 0}, {}, 0, MainRank};
    if (MaySpareFirst)
      Main.Flags = Random.pick<uint32_t>({0, 0, 0, Hold::SpareFirst});
    // A competitor in the same role may lie on the way to this point, and then
    // a thread that waited there would never arrive.
    OwnedVector<const ConflictPoint *> InOtherRoles;
    for (uint32_t Index : Point.Competitors)
      if (Known.points()[Index].Role != Point.Role)
        InOtherRoles.push(&Known.points()[Index]);
    if (!InOtherRoles.empty() && !Random.oneIn(4)) {
      const ConflictPoint &Competitor = *Random.pick(InOtherRoles);
      delayCompetitor(
          Random.oneIn(2)
              ? Known.firstVisitOf(Random.pick(Competitor.Visits).Match.Thread)
              : EventMatch{Competitor.Key, 0, 0},
          Main.At);
    }
    Next.Holds.push(Main);
  }

  /// One thread waits before one visit, and a competitor runs just then.
  void holdOneVisit(const Visit &Own) {
    Hold Main{Own.Match, {}, 0, MainRank};
    if (const EventMatch *Competitor = pickCompetitor(Own)) {
      delayCompetitor(Random.oneIn(2) ? Known.firstVisitOf(Competitor->Thread)
                                      : *Competitor,
                      Main.At);
      switch (Random.below(4)) {
      case 0:
        // The thread resumes right after the competing event, before the
        // competitor can restore an invariant.
        Main.Until = *Competitor;
        Main.Flags |= Hold::RunOnRelease;
        break;
      case 1:
        // The two go on together, and their next steps interleave at random.
        Main.Until = *Competitor;
        Main.Flags |= Hold::UntilArrival;
        Next.usePicker(PickerKind::Random);
        break;
      default:
        // The thread waits until nothing else can run.
        break;
      }
    }
    Next.Holds.push(Main);
  }

private:
  /// When nothing can run, the competitor's hold is the first to give way.
  static constexpr uint32_t CompetitorRank = 0, MainRank = 1;

  /// Keeps the competitor back until a thread has come to `Target`. Otherwise
  /// the competitor may have finished by then.
  void delayCompetitor(EventMatch Competitor, EventMatch Target) {
    Next.Holds.push({Competitor, Target, Hold::UntilArrival | Hold::BreakOnce,
                     CompetitorRank});
  }

  /// A competing visit by another thread, to the same object if one is found.
  /// Null if there seems to be none.
  const EventMatch *pickCompetitor(const Visit &Own) {
    constexpr int Attempts = 16;
    const EventMatch *Result = nullptr;
    for (int Attempt = 0; Attempt < Attempts && !Point.Competitors.empty();
         ++Attempt) {
      const ConflictPoint &Competitor =
          Known.points()[Random.pick(Point.Competitors)];
      const Visit &Other = Random.pick(Competitor.Visits);
      if (Other.Match.Thread == Own.Match.Thread)
        continue;
      Result = &Other.Match;
      if (Other.Object == Own.Object)
        break;
    }
    return Result;
  }

  const ConflictPoints &Known;
  const ConflictPoint &Point;
  RandomSource &Random;
  Plan &Next;
};

class HoldStrategy final : public Strategy {
  bool propose(const Knowledge &Known, RandomSource &Random,
               Plan &Next) override {
    View<ConflictPoint> Points = Known.conflicts().points();
    if (Points.empty())
      return false;
    if (WeighedRevision != Known.revision())
      weighPoints(Known, Random);

    PointTurns *Due = Turns.begin();
    for (PointTurns &Each : Turns)
      if (Each.nextDue() < Due->nextDue())
        Due = &Each;
    const ConflictPoint &Point = Points[Due - Turns.begin()];
    uint32_t Round = Due->Taken++;
    Due->Jitter = Random.fraction();
    Next.usePicker(
        Random.pick({PickerKind::Pos, PickerKind::Pos, PickerKind::Random,
                     PickerKind::Oldest, PickerKind::Newest}));

    HoldBuilder Builder(Known.conflicts(), Point, Random, Next);
    // Holding one thread achieves little while others like it pass the point.
    if (Round == 0 || Random.oneIn(isVisitedBySeveralThreads(Point) ? 2 : 6))
      Builder.holdAllThreads(/*MaySpareFirst=*/Round != 0);
    else if (Round == 1 && Point.Last.Match.Occurrence > 1)
      Builder.holdOneVisit(Point.Last);
    else
      Builder.holdOneVisit(
          Point.Visits[Due->NextVisit++ % Point.Visits.size()]);
    // Some bugs need two threads stopped at once.
    if (Round >= 3 && Random.oneIn(4)) {
      const ConflictPoint &Second = Random.pick(Points);
      HoldBuilder(Known.conflicts(), Second, Random, Next)
          .holdOneVisit(Random.pick(Second.Visits));
    }
    return true;
  }

  bool hasUntriedPlans(const Knowledge &Known) const override {
    for (const PointTurns &Each : Turns)
      if (Each.Taken == 0)
        return true;
    return Turns.size() != Known.conflicts().points().size();
  }

  /// Sets how often each point has its turn.
  void weighPoints(const Knowledge &Known, RandomSource &Random) {
    constexpr double FocusFactor = 8, LongLoop = 16;
    View<ConflictPoint> Points = Known.conflicts().points();
    while (Turns.size() < Points.size())
      Turns.push({.NextVisit = static_cast<uint32_t>(Random.next()),
                  .Jitter = Random.fraction()});
    OwnedMap<double> WeightOfRole;
    OwnedVector<bool> InFocus;
    for (size_t Index = 0; Index < Points.size(); ++Index) {
      // A hundred reads that compete with one write are about one conflict, so
      // they share a weight.
      const ConflictPoint &Point = Points[Index];
      double Share = Point.Competitors.empty() ? 1 : 0;
      for (uint32_t Other : Point.Competitors)
        Share += 2 / static_cast<double>(Points[Other].Competitors.size());
      WeightOfRole[Point.Role] += Turns[Index].Weight = rt::min(Share, 1.0);
      InFocus.push(Known.inFocus(Point.Key));
    }
    for (size_t Index = 0; Index < Points.size(); ++Index) {
      const ConflictPoint &Point = Points[Index];
      double &Weight = Turns[Index].Weight;
      // A role with many points must not crowd out one with few.
      Weight /= rt::squareRoot(rt::max(WeightOfRole[Point.Role], 1.0));
      // A point in a loop has more visits to try.
      Weight *= rt::squareRoot(
          rt::min<double>(Point.Last.Match.Occurrence, LongLoop));
      bool CompetesWithFocus = false;
      for (uint32_t Other : Point.Competitors)
        CompetesWithFocus |= InFocus[Other];
      if (InFocus[Index])
        Weight *= FocusFactor;
      else if (CompetesWithFocus)
        Weight *= FocusFactor / 2;
    }
    WeighedRevision = Known.revision();
  }

  struct PointTurns {
    uint32_t Taken = 0, NextVisit = 0;
    /// The jitter shuffles points of equal weight.
    double Jitter = 0, Weight = 1;

    /// The point with the lowest value has the next turn.
    double nextDue() const { return (Taken + Jitter) / Weight; }
  };
  /// One for each conflict point.
  OwnedVector<PointTurns> Turns;
  uint64_t WeighedRevision = 0;
};

} // namespace

Strategy *makeHoldStrategy() { return new HoldStrategy; }

} // namespace impact::search
