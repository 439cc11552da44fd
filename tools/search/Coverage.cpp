#include "search/Coverage.h"

namespace impact {

size_t Coverage::add(const Run &Done) {
  ++Runs;
  size_t Before = OnlyRun.size();
  for (const format::Behaviour &Seen : Done.Behaviours) {
    if ((Seen.Flags & format::Behaviour::SameThread) != 0 &&
        Seen.Kind == format::BehaviourKind::ReadsFrom)
      continue;
    uint64_t Key = format::combine(
        format::combine(Done.key(Seen.First), Done.key(Seen.Second)),
        static_cast<uint64_t>(Seen.Kind));
    auto [Entry, IsNew] = OnlyRun.try_emplace(Key, Runs);
    uint64_t &Owner = Entry->second;
    if (IsNew) {
      ++Singletons[Runs];
    } else if (Owner != 0 && Owner != Runs) {
      if (--Singletons[Owner] == 0)
        Singletons.erase(Owner);
      Owner = 0;
    }
  }
  if (OnlyRun.size() != Before)
    Curve.push_back({Runs, OnlyRun.size()});
  return OnlyRun.size() - Before;
}

double Coverage::chanceOfNew() const {
  return Runs == 0 ? 1
                   : static_cast<double>(Singletons.size()) /
                         static_cast<double>(Runs);
}

} // namespace impact
