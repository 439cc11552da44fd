#include "search/Conflicts.h"

#include "constraints/Dependencies.h"
#include "constraints/Synchronisation.h"
#include "constraints/VectorClocks.h"

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::Event;

/// Threads that come to one context are much alike, so a sample will do.
constexpr size_t MostVisitors = 8;

/// The latest visits of two different threads to an object from one context.
struct RecentVisits {
  format::ContextIndex Where;
  uint32_t Latest, OtherThread = NoPosition;
};

/// Delaying a release keeps others out no better than delaying what follows.
/// Only a try can tell the difference.
bool competes(const Event &One, const Event &Other) {
  if (releasesLock(One) || releasesLock(Other))
    return ((One.Flags | Other.Flags) & Event::Try) != 0;
  return conflict(One, Other);
}

} // namespace

void Conflicts::learn(const Run &Done) {
  Trace Events = Done.Events;
  Constraints Edges = findThreadEdges(Events);
  ConstraintCursor NextEdges(Edges);
  VectorClocks Clocks(Events);
  absl::flat_hash_map<uint64_t, std::vector<RecentVisits>> Objects;
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> Linked;

  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    Clocks.moveTo(Position);
    for (Constraint Edge : NextEdges.endingAt(Position))
      Clocks.join(Edge.Before);
    if (Each.What == Action::Create || Each.What == Action::Finish)
      Clocks.keep();
    if (Each.What == Action::Interrupt || Each.What == Action::Free)
      pointOf(Done, Each);
    if (effectOf(Each) == Effect::None || Each.What == Action::Arrive)
      continue;

    std::vector<RecentVisits> &Recent = Objects[Each.Object];
    RecentVisits *Own = nullptr;
    for (RecentVisits &Visits : Recent) {
      if (Visits.Where == Each.Where)
        Own = &Visits;
      uint32_t Earlier =
          Clocks.covers(Visits.Latest) ? Visits.OtherThread : Visits.Latest;
      if (Earlier == NoPosition || Clocks.covers(Earlier) ||
          !competes(Events[Earlier], Each) ||
          !Linked.emplace(Visits.Where, Each.Where).second)
        continue;
      uint32_t Rival = pointOf(Done, Events[Earlier]);
      link(Rival, pointOf(Done, Each));
    }
    if (!Own)
      Recent.push_back({Each.Where, Position});
    else if (Events[Own->Latest].Thread == Each.Thread)
      Own->Latest = Position;
    else
      Own->OtherThread = std::exchange(Own->Latest, Position);
  }

  // The runtime also sees accesses that overlap without starting together.
  absl::flat_hash_map<format::ContextIndex, const Event *> FirstVisit;
  if (!Done.Races.empty())
    for (const Event &Each : Events)
      FirstVisit.try_emplace(Each.Where, &Each);
  for (format::Race Predicted : Done.Races) {
    if (!FirstVisit.contains(Predicted.Earlier) ||
        !FirstVisit.contains(Predicted.Later))
      continue;
    uint32_t Rival = pointOf(Done, *FirstVisit[Predicted.Earlier]);
    link(Rival, pointOf(Done, *FirstVisit[Predicted.Later]));
  }
  countVisits(Done);
}

const ConflictPoint *Conflicts::find(format::ContextKey Key) const {
  auto Found = Indices.find(Key);
  return Found == Indices.end() ? nullptr : &Points[Found->second];
}

uint32_t Conflicts::pointOf(const Run &Done, const Event &Visit) {
  auto [Entry, IsNew] =
      Indices.try_emplace(Done.key(Visit.Where), Points.size());
  const format::ThreadRecord &Thread = Done.Threads[Visit.Thread];
  if (IsNew)
    Points.push_back({Entry->first,
                      Visit.What,
                      Done.key(Thread.Role),
                      {{Thread.Name, 1}},
                      {}});
  return Entry->second;
}

void Conflicts::link(uint32_t First, uint32_t Second) {
  if (!Links.insert(std::minmax(First, Second)).second)
    return;
  Points[First].Rivals.push_back(Second);
  if (First != Second)
    Points[Second].Rivals.push_back(First);
}

void Conflicts::countVisits(const Run &Done) {
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> Counts;
  for (const Event &Each : Done.Events) {
    auto Found = Indices.find(Done.key(Each.Where));
    if (Found == Indices.end())
      continue;
    uint32_t Visits = ++Counts[{Each.Where, Each.Thread}];
    format::ThreadName Name = Done.Threads[Each.Thread].Name;
    auto &Visitors = Points[Found->second].Visitors;
    auto Known = std::find_if(Visitors.begin(), Visitors.end(),
                              [&](auto One) { return One.Thread == Name; });
    if (Known != Visitors.end())
      Known->Visits = std::max(Known->Visits, Visits);
    else if (Visitors.size() < MostVisitors)
      Visitors.push_back({Name, Visits});
  }
}

} // namespace impact
