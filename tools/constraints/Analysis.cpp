#include "constraints/Analysis.h"

#include "constraints/Dependencies.h"
#include "constraints/Synchronisation.h"
#include "policy/search/TraceClocks.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace impact {
namespace {

/// The candidates that the given edges and the other candidates do not imply.
Constraints removeDominated(Trace Events, const Constraints &Given,
                            const Constraints &Candidates) {
  std::vector<uint32_t> Uses(Events.size());
  for (const Constraints *List : {&Given, &Candidates})
    for (Constraint Edge : *List)
      ++Uses[Edge.Before];

  Constraints Needed;
  search::TraceClocks Clocks(Events);
  auto Follow = [&](Constraint Edge) {
    Clocks.join(Edge.Before);
    if (--Uses[Edge.Before] == 0)
      Clocks.forget(Edge.Before);
  };
  ConstraintCursor NextGiven(Given), NextCandidates(Candidates);
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    Clocks.moveTo(Position);
    for (Constraint Edge : NextGiven.endingAt(Position))
      Follow(Edge);
    // The edge with the latest source comes first, because only such an edge
    // can imply one with an earlier source.
    for (Constraint Edge : NextCandidates.endingAt(Position)) {
      if (!Clocks.covers(Edge.Before))
        Needed.push_back(Edge);
      Follow(Edge);
    }
    if (Uses[Position] != 0)
      Clocks.keep();
  }
  return Needed;
}

/// The nearest event of the same thread in the given direction, 1 or -1.
uint32_t neighbourInThread(Trace Events, uint32_t Position, int Direction) {
  for (uint32_t Next = Position + Direction; Next < Events.size();
       Next += Direction)
    if (Events[Next].Thread == Events[Position].Thread)
      return Next;
  return NoPosition;
}

} // namespace

Analysis analyse(Trace Events) {
  Constraints Dependencies = findDependencies(Events);
  Synchronisation Order = findSynchronisation(Events, Dependencies);
  Constraints Races =
      removeDominated(Events, Order.Edges, Order.Unsynchronised);
  return {Dependencies.size(), Order.Unsynchronised.size(),
          std::move(Order.Edges), std::move(Races)};
}

Constraints controlConstraints(Trace Events, const Analysis &Found) {
  Constraints Merged;
  absl::flat_hash_map<std::pair<format::ThreadIndex, format::ThreadIndex>,
                      size_t>
      Latest;
  for (Constraint Race : Found.Races) {
    auto [Entry, IsFirst] = Latest.try_emplace(
        {Events[Race.Before].Thread, Events[Race.After].Thread});
    // An edge that runs forwards in the trace cannot close a cycle.
    if (!IsFirst && Race.Before < Merged[Entry->second].After) {
      Merged[Entry->second].Before = Race.Before;
    } else {
      Entry->second = Merged.size();
      Merged.push_back(Race);
    }
  }
  normalise(Merged);
  return removeDominated(Events, Found.Synchronising, Merged);
}

Constraint competingEvents(Trace Events, const std::vector<uint32_t> &Partner,
                           Constraint Race) {
  if (releasesLock(Events[Race.Before]) && acquiresLock(Events[Race.After]) &&
      Partner[Race.Before] != NoPosition)
    Race.Before = Partner[Race.Before];
  return Race;
}

Constraints swapRace(Trace Events, const Analysis &Found, Constraint Chosen) {
  std::vector<uint32_t> Partner = pairLockEvents(Events);
  uint32_t EarlyBegin = competingEvents(Events, Partner, Chosen).Before;
  uint32_t EarlyEnd = Chosen.Before, LateBegin = Chosen.After;
  uint32_t LateEnd = EarlyBegin != EarlyEnd && Partner[LateBegin] != NoPosition
                         ? Partner[LateBegin]
                         : LateBegin;
  auto Within = [&](uint32_t Position, uint32_t Begin, uint32_t End) {
    return Position >= Begin && Position <= End &&
           Events[Position].Thread == Events[Begin].Thread;
  };

  Constraints Result{{LateEnd, EarlyBegin}};
  auto Add = [&](uint32_t Before, uint32_t After) {
    if (Before != NoPosition && After != NoPosition &&
        Events[Before].Thread != Events[After].Thread)
      Result.push_back({Before, After});
  };
  Add(neighbourInThread(Events, EarlyBegin, -1), LateBegin);
  Add(EarlyEnd, neighbourInThread(Events, LateEnd, 1));
  for (Constraint Race : Found.Races) {
    if (Within(Race.Before, EarlyBegin, EarlyEnd) &&
        Within(Race.After, LateBegin, LateEnd))
      continue;
    Result.push_back(Race);
    if (Race.After == EarlyBegin)
      Add(Race.Before, LateBegin);
    if (Race.Before == LateEnd)
      Add(EarlyEnd, Race.After);
  }
  normalise(Result);
  return Result;
}

} // namespace impact
