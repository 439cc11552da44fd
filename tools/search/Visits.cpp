#include "search/Visits.h"

#include <absl/container/flat_hash_map.h>

namespace impact {

std::vector<format::EventMatch> nameVisits(const Run &Done) {
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> Counts;
  std::vector<format::EventMatch> Names;
  Names.reserve(Done.Events.size());
  for (const format::Event &Each : Done.Events)
    Names.push_back({Done.key(Each.Where), Done.Threads[Each.Thread].Name,
                     ++Counts[{Each.Thread, Each.Where}]});
  return Names;
}

} // namespace impact
