#include "search/Coverage.h"

namespace impact {

size_t Coverage::add(const Run &Done) {
  ++Runs;
  size_t Before = Seen.size();
  for (const format::Behaviour &Each : Done.Behaviours) {
    if ((Each.Flags & format::Behaviour::SameThread) != 0 &&
        Each.Kind == format::BehaviourKind::ReadsFrom)
      continue;
    uint64_t Key = format::combine(
        format::combine(Done.key(Each.First), Done.key(Each.Second)),
        static_cast<uint64_t>(Each.Kind));
    Seen.insert(Key);
  }
  if (Seen.size() != Before)
    Curve.push_back({Runs, Seen.size()});
  return Seen.size() - Before;
}

} // namespace impact
