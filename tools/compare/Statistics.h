// For each thread: what it acquired, how long it waited, and where it went.
#ifndef IMPACT_TOOLS_COMPARE_STATISTICS_H
#define IMPACT_TOOLS_COMPARE_STATISTICS_H

#include "model/Program.h"
#include "report/Report.h"

#include <absl/container/flat_hash_map.h>

namespace impact {

class Statistics {
public:
  void add(const Program &Code, const Run &Done);
  /// Tables of the means over all runs. `Suffix` is appended to their titles.
  std::vector<Table> tables(const Program &Code, std::string_view Suffix) const;

private:
  struct Use {
    uint64_t Count = 0, Waited = 0;
  };
  struct ThreadCounts {
    /// Its number in the first run that had it.
    format::ThreadIndex Index = 0;
    absl::flat_hash_map<uint64_t, Use> Resources;
    absl::flat_hash_map<format::ContextKey, uint64_t> Visits;
  };

  uint64_t Runs = 0;
  absl::flat_hash_map<format::ThreadName, ThreadCounts> Threads;
  /// The name of each lock or semaphore, by address. Once there are too many,
  /// further ones are grouped under the hash of their name.
  absl::flat_hash_map<uint64_t, std::string> Names;
};

} // namespace impact

#endif
