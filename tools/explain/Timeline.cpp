#include "explain/Timeline.h"

#include "constraints/Wording.h"

#include <absl/container/btree_map.h>
#include <absl/container/btree_set.h>

namespace impact {

using format::Action;

Timeline makeTimeline(const Program &Code, const Run &Failed,
                      const Story &Told) {
  constexpr size_t LastSteps = 200;
  absl::btree_set<uint32_t> Key;
  for (const StoryStep &Step : Told.Steps)
    if (Step.Position != NoPosition)
      Key.insert(Step.Position);
  absl::btree_set<uint32_t> Shown = Key;
  size_t Count = Failed.Events.size();
  for (size_t Back = 1; Back <= std::min(Count, LastSteps); ++Back)
    Shown.insert(Count - Back);
  const RunFinding &Finding = Failed.Findings[0];

  Timeline Result;
  Result.Skipped = Count - Shown.size();
  absl::btree_map<format::ThreadIndex, uint32_t> Lanes;
  for (uint32_t Position : Shown)
    Lanes[Failed.Events[Position].Thread];
  for (format::Party Involved : Finding.Parties)
    Lanes[Involved.Thread];
  for (auto &[Thread, Lane] : Lanes) {
    Lane = Result.Threads.size();
    Result.Threads.push_back(Wording::thread(Thread));
  }

  Wording Words(Code, Failed);
  std::vector<ThreadPosition> Positions(Lanes.size());
  for (uint32_t Position = 0; Position < Count; ++Position) {
    const format::Event &Each = Failed.Events[Position];
    auto Lane = Lanes.find(Each.Thread);
    if (Lane == Lanes.end())
      continue;
    Positions[Lane->second].At =
        Each.What == Action::Finish ? Location{} : Words.location(Each.Where);
    if (Shown.contains(Position))
      Result.Steps.push_back(
          {Lane->second, Words.deed(Each), Positions, Key.contains(Position)});
  }
  if (Finding.Parties.empty())
    return Result;
  for (format::Party Involved : Finding.Parties)
    Positions[Lanes[Involved.Thread]].At = Words.location(Involved.Where);
  Result.Steps.push_back({Lanes[Finding.Parties[0].Thread],
                          describe(Finding.Kind), Positions, true});
  return Result;
}

} // namespace impact
