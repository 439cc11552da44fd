#include "constraints/Sources.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace impact {

std::vector<ReadSource> findSources(Trace Events) {
  absl::flat_hash_map<uint64_t, std::vector<uint32_t>> StoresByObject;
  for (uint32_t Position = 0; Position < Events.size(); ++Position)
    if (format::writesAtomically(Events[Position]))
      StoresByObject[Events[Position].Object].push_back(Position);

  std::vector<ReadSource> Sources;
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const format::Event &Read = Events[Position];
    if (!format::isAtomicAccess(Read.What) || format::writesAtomically(Read))
      continue;
    const std::vector<uint32_t> &Stores = StoresByObject[Read.Object];
    size_t Seen = std::lower_bound(Stores.begin(), Stores.end(), Position) -
                  Stores.begin();
    Seen -= std::min<size_t>(Seen, Read.Age);
    Sources.push_back({Position, Seen > 0 ? Stores[Seen - 1] : NoPosition,
                       Seen < Stores.size() ? Stores[Seen] : NoPosition});
  }
  return Sources;
}

std::vector<format::ContextIndex> contextsOfWeakReads(Trace Events) {
  std::vector<format::ContextIndex> Contexts;
  for (auto [Read, Store, Next] : findSources(Events))
    for (uint32_t Position : {Read, Next})
      if (format::isWeakRead(Events[Read]) && Position != NoPosition)
        Contexts.push_back(Events[Position].Where);
  return Contexts;
}

} // namespace impact
