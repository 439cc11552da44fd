#include "match/Traces.h"

namespace impact {

void Traces::add(const Run &Done) {
  constexpr size_t MaxStepsKept = 100'000;
  using ActionKey = std::tuple<format::ThreadIndex, uint64_t, format::Action>;
  absl::flat_hash_map<ActionKey, format::ContextIndex> Latest;
  absl::flat_hash_map<uint64_t, uint64_t> ObjectRanks;
  std::vector<Step> Steps;
  uint64_t Shape = 0;
  for (const format::Event &Each : Done.Events) {
    // Whether these are in a trace depends on the run's plan.
    if (format::isPlainAccess(Each.What) || Each.What == format::Action::Fence)
      continue;
    format::ContextIndex &Before =
        Latest[{Each.Thread, Each.Object, Each.What}];
    if (Before)
      Follows.emplace(Done.key(Before), Done.key(Each.Where));
    Before = Each.Where;
    if (StepsKept + Done.Events.size() > MaxStepsKept)
      continue;
    uint64_t Rank =
        ObjectRanks.try_emplace(Each.Object, ObjectRanks.size()).first->second;
    Shape = format::combine(format::combine(Shape, Rank),
                            uint64_t{Each.Thread} << 8 |
                                static_cast<uint8_t>(Each.What));
    Steps.push_back({Each.Thread, Done.key(Each.Where)});
  }
  if (size_t Count = Steps.size();
      ByShape.try_emplace(Shape, std::move(Steps)).second)
    StepsKept += Count;
}

} // namespace impact
