#include "search/Conflicts.h"

#include "constraints/Dependencies.h"
#include "constraints/Synchronisation.h"
#include "constraints/VectorClocks.h"
#include "search/Visits.h"

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::Event;

/// Delaying a release keeps others out no better than delaying what follows.
/// Only a try can tell the difference.
bool competes(const Event &One, const Event &Other) {
  if (releasesLock(One) || releasesLock(Other))
    return ((One.Flags | Other.Flags) & Event::Try) != 0;
  return conflict(One, Other);
}

/// The competition in one trace.
struct Rivalry {
  using ContextPair = std::pair<format::ContextIndex, format::ContextIndex>;

  explicit Rivalry(const Run &Done) : Events(Done.Events), Clocks(Events) {
    Constraints Edges = findThreadEdges(Events);
    ConstraintCursor NextEdges(Edges);
    for (uint32_t Position = 0; Position < Events.size(); ++Position) {
      const Event &Each = Events[Position];
      Clocks.moveTo(Position);
      for (Constraint Edge : NextEdges.endingAt(Position))
        Clocks.join(Edge.Before);
      if (Each.What == Action::Create || Each.What == Action::Finish)
        Clocks.keep();
      if (effectOf(Each) != Effect::None && Each.What != Action::Arrive)
        visit(Position);
    }
    // The runtime also sees accesses that overlap without starting together.
    for (const format::Race &Predicted : Done.Races)
      Pairs.emplace_back(std::minmax(Predicted.Earlier, Predicted.Later));
    std::sort(Pairs.begin(), Pairs.end());
    Pairs.erase(std::unique(Pairs.begin(), Pairs.end()), Pairs.end());
  }

  bool isContested(const Event &Each) const {
    auto Found = Objects.find(Each.Object);
    return Found != Objects.end() &&
           std::any_of(Found->second.begin(), Found->second.end(),
                       [&](const Recent &Visits) {
                         return Visits.Where == Each.Where && Visits.Contested;
                       });
  }

  std::vector<ContextPair> Pairs;

private:
  /// The latest visits of two different threads to an object from one context.
  struct Recent {
    format::ContextIndex Where;
    uint32_t Latest, OtherThread = NoPosition;
    bool Contested = false;
    /// By place in the object's list: those known to compete with this one.
    std::vector<bool> Rivals = {};
  };

  void visit(uint32_t Position) {
    const Event &Each = Events[Position];
    std::vector<Recent> &All = Objects[Each.Object];
    size_t Place = std::find_if(All.begin(), All.end(),
                                [&](const Recent &Visits) {
                                  return Visits.Where == Each.Where;
                                }) -
                   All.begin();
    if (Place == All.size())
      All.push_back({Each.Where, Position});
    Recent &Own = All[Place];
    Own.Rivals.resize(All.size());
    for (size_t Index = 0; Index < All.size(); ++Index) {
      Recent &Other = All[Index];
      if (Own.Rivals[Index] || !rivals(Other, Each))
        continue;
      Own.Rivals[Index] = Own.Contested = Other.Contested = true;
      Other.Rivals.resize(All.size());
      Other.Rivals[Place] = true;
      Pairs.emplace_back(std::minmax(Other.Where, Each.Where));
    }
    if (Events[Own.Latest].Thread != Each.Thread)
      Own.OtherThread = Own.Latest;
    Own.Latest = Position;
  }

  bool rivals(const Recent &Visits, const Event &Each) const {
    // Half of a lock's events can be ruled out without the clocks.
    if (const Event &Latest = Events[Visits.Latest];
        (releasesLock(Each) || releasesLock(Latest)) && !competes(Latest, Each))
      return false;
    uint32_t Earlier =
        Clocks.covers(Visits.Latest) ? Visits.OtherThread : Visits.Latest;
    return Earlier != NoPosition && !Clocks.covers(Earlier) &&
           competes(Events[Earlier], Each);
  }

  Trace Events;
  VectorClocks Clocks;
  absl::flat_hash_map<uint64_t, std::vector<Recent>> Objects;
};

/// Keeps the visits with the lowest hashes: a fair sample that repeats do not
/// skew.
void sampleVisit(std::vector<ConflictPoint::Visit> &Sample,
                 const ConflictPoint::Visit &Seen) {
  constexpr size_t MostVisits = 64;
  auto Rank = [](const ConflictPoint::Visit &Each) {
    return format::combine(Each.Match.Thread, Each.Match.Occurrence);
  };
  auto Place = std::lower_bound(
      Sample.begin(), Sample.end(), Seen,
      [&](const auto &A, const auto &B) { return Rank(A) < Rank(B); });
  if (Place != Sample.end() && Rank(*Place) == Rank(Seen))
    *Place = Seen;
  else
    Sample.insert(Place, Seen);
  if (Sample.size() > MostVisits)
    Sample.pop_back();
}

} // namespace

void Conflicts::learn(const Run &Done) {
  Rivalry Found(Done);
  std::vector<bool> Paired(Done.Contexts.size()), Exact(Paired);
  for (auto [First, Second] : Found.Pairs)
    Paired[First] = Paired[Second] = true;
  std::vector<bool> Contested;
  for (const Event &Each : Done.Events) {
    Contested.push_back(Each.What == Action::Interrupt ||
                        (Paired[Each.Where] && Found.isContested(Each)));
    Exact[Each.Where] = Exact[Each.Where] || Contested.back();
  }

  std::vector<format::EventMatch> Visits = nameVisits(Done);
  std::vector<bool> Entered(Done.Threads.size());
  for (size_t Position = 0; Position < Visits.size(); ++Position) {
    const Event &Each = Done.Events[Position];
    const format::EventMatch &Visit = Visits[Position];
    // If only the runtime saw the conflict, it may be at any of the visits.
    if (Exact[Each.Where] ? !Contested[Position] : !Paired[Each.Where])
      continue;
    auto [Entry, IsNew] = Indices.try_emplace(Visit.Where, Points.size());
    if (IsNew)
      Points.push_back(
          {Visit.Where, Done.key(Done.Threads[Each.Thread].Role), {}, {}, {}});
    ConflictPoint &Point = Points[Entry->second];
    sampleVisit(Point.Visits, {Visit, Each.Object});
    if (Visit.Occurrence > Point.Last.Match.Occurrence)
      Point.Last = {Visit, Each.Object};
    if (!Entered[Each.Thread])
      Entries[Visit.Thread] = Visit;
    Entered[Each.Thread] = true;
  }

  for (auto [First, Second] : Found.Pairs) {
    auto One = Indices.find(Done.key(First));
    auto Other = Indices.find(Done.key(Second));
    if (One == Indices.end() || Other == Indices.end() ||
        !Links.insert(std::minmax(One->second, Other->second)).second)
      continue;
    Points[One->second].Rivals.push_back(Other->second);
    if (One != Other)
      Points[Other->second].Rivals.push_back(One->second);
  }
}

} // namespace impact
