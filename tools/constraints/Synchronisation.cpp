#include "constraints/Synchronisation.h"

#include "policy/search/ThreadEdges.h"
#include "policy/search/TraceClocks.h"

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <utility>

namespace impact {
namespace {

using format::Action;
using format::Event;

/// Every arrival at a barrier precedes every exit of that round. Edges from the
/// arrivals to the first exit, and from there to the other exits, say so with
/// 2n edges rather than n squared.
void addBarrierEdges(Trace Events, Constraints &Edges) {
  absl::flat_hash_map<uint64_t, std::vector<uint32_t>> Arrivals;
  absl::flat_hash_map<format::ThreadIndex, uint32_t> FirstExit;
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    if (Each.What == Action::Arrive)
      Arrivals[Each.Object].push_back(Position);
    if (Each.What != Action::Leave)
      continue;
    if (auto Known = FirstExit.extract(Each.Thread)) {
      Edges.push_back({Known.mapped(), Position});
      continue;
    }
    for (uint32_t Arrival : std::exchange(Arrivals[Each.Object], {})) {
      if (Events[Arrival].Thread == Each.Thread)
        continue;
      Edges.push_back({Arrival, Position});
      FirstExit[Events[Arrival].Thread] = Position;
    }
  }
}

/// Finished exclusive sections of one lock.
class LockHistory {
public:
  void add(uint32_t Lane, uint32_t Acquired, uint32_t Released) {
    std::vector<Section> &Own = Sections[Lane];
    // The outer section of a recursive lock replaces those within it.
    while (!Own.empty() && Own.back().Acquired > Acquired)
      Own.pop_back();
    Own.push_back({Acquired, Released});
  }

  /// Joins the release of every section that began before the current event.
  void applyMutexRule(search::TraceClocks &Clocks, uint32_t Position,
                      Constraints &Edges) {
    for (bool Changed = true; Changed;) {
      Changed = false;
      for (const auto &[Lane, Own] : Sections) {
        uint32_t Horizon = Clocks.horizon(Lane);
        if (Horizon <= Own.front().Acquired || Horizon > Own.back().Released)
          continue;
        const Section &Latest = *std::prev(
            std::partition_point(Own.begin(), Own.end(), [&](Section Each) {
              return Each.Acquired < Horizon;
            }));
        if (Latest.Released < Horizon)
          continue;
        Clocks.join(Latest.Released);
        Edges.push_back({Latest.Released, Position});
        Changed = true;
      }
    }
  }

private:
  struct Section {
    uint32_t Acquired, Released;
  };
  absl::btree_map<uint32_t, std::vector<Section>> Sections;
};

void addThreadEdges(Trace Events, Constraints &Edges) {
  search::ThreadEdges Threads(Events);
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    auto [Creation, End] = Threads.endingAt(Position);
    for (uint32_t Source : {Creation, End})
      if (Source != NoPosition)
        Edges.push_back({Source, Position});
  }
}

} // namespace

Synchronisation findSynchronisation(Trace Events,
                                    const Constraints &Dependencies) {
  Constraints Direct;
  addThreadEdges(Events, Direct);
  addBarrierEdges(Events, Direct);
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    if (Each.What == Action::Wake && Each.Argument != 0 &&
        Each.Argument <= Position)
      Direct.push_back({Each.Argument - 1, Position});
  }
  normalise(Direct);
  std::vector<bool> IsSource(Events.size());
  for (Constraint Edge : Direct)
    IsSource[Edge.Before] = true;

  Synchronisation Result{Direct, {}};
  std::vector<uint32_t> Partner = pairLockEvents(Events);
  absl::flat_hash_map<uint64_t, LockHistory> Locks;
  search::TraceClocks Clocks(Events);
  ConstraintCursor NextEdges(Direct), NextDependencies(Dependencies);
  std::vector<uint32_t> LatestSource(countThreads(Events), NoPosition);
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    Clocks.moveTo(Position);
    for (Constraint Edge : NextEdges.endingAt(Position))
      Clocks.join(Edge.Before);
    // A try-lock does not wait for the release, so the rule is not for it.
    if (acquiresLock(Each) && (Each.Flags & Event::Try) == 0)
      Locks[Each.Object].applyMutexRule(Clocks, Position, Result.Edges);
    for (Constraint Dependency : NextDependencies.endingAt(Position))
      if (!Clocks.covers(Dependency.Before))
        Result.Unsynchronised.push_back(Dependency);

    // Other threads can know of an acquisition without its release only by an
    // edge that leaves the section, so the many other sections need no record.
    uint32_t &Source = LatestSource[Each.Thread];
    if (Each.What == Action::Unlock && Partner[Position] != NoPosition &&
        Source != NoPosition && Source > Partner[Position]) {
      Locks[Each.Object].add(Clocks.lane(Each.Thread), Partner[Position],
                             Position);
      IsSource[Position] = true;
    }
    if (IsSource[Position]) {
      Source = Position;
      Clocks.keep();
    }
  }
  normalise(Result.Edges);
  return Result;
}

} // namespace impact
