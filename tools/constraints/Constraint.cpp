#include "constraints/Constraint.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace impact {

void normalise(Constraints &List) {
  std::sort(List.begin(), List.end());
  List.erase(std::unique(List.begin(), List.end()), List.end());
}

std::vector<uint32_t> pairLockEvents(Trace Events) {
  std::vector<uint32_t> Partner(Events.size(), NoPosition);
  absl::flat_hash_map<std::pair<uint64_t, format::ThreadIndex>,
                      std::vector<uint32_t>>
      Open;
  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const format::Event &Each = Events[Position];
    if (acquiresLock(Each)) {
      Open[{Each.Object, Each.Thread}].push_back(Position);
    } else if (releasesLock(Each)) {
      std::vector<uint32_t> &Held = Open[{Each.Object, Each.Thread}];
      if (Held.empty())
        continue;
      Partner[Position] = Held.back();
      Partner[Held.back()] = Position;
      Held.pop_back();
    }
  }
  return Partner;
}

} // namespace impact
