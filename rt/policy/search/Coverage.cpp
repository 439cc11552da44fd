#include "policy/search/Coverage.h"

namespace impact::search {

size_t Coverage::add(const RunView &Done) {
  ++Runs;
  size_t Before = Seen.size();
  for (const format::Behaviour &Each : Done.Behaviours) {
    // A thread that reads its own write has not interacted with another.
    if ((Each.Flags & format::Behaviour::SameThread) != 0 &&
        Each.Kind == format::BehaviourKind::ReadsFrom)
      continue;
    Seen.insert(format::combine(
        format::combine(Done.key(Each.First), Done.key(Each.Second)),
        static_cast<uint64_t>(Each.Kind)));
  }
  if (Seen.size() != Before)
    Curve.push({Runs, Seen.size()});
  return Seen.size() - Before;
}

} // namespace impact::search
