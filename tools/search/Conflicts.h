// The places where threads compete, as traces have shown them.
#ifndef IMPACT_TOOLS_SEARCH_CONFLICTS_H
#define IMPACT_TOOLS_SEARCH_CONFLICTS_H

#include "model/Run.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <vector>

namespace impact {

/// A context at which holding a thread can change the run.
struct ConflictPoint {
  struct Visit {
    format::EventMatch Match;
    uint64_t Object;
  };
  format::ContextKey Key = 0;
  /// Where the first thread seen here was started.
  format::ContextKey Role = 0;
  /// A sample of the visits here that another thread competed for; never empty.
  std::vector<Visit> Visits;
  /// The visit with the highest occurrence.
  Visit Last;
  /// The points whose events can fall on either side of one here, by index.
  std::vector<uint32_t> Rivals;
};

class Conflicts {
public:
  /// Two events compete if they conflict and creation and join leave them
  /// unordered. Other synchronisation may go another way in another run.
  void learn(const Run &Done);

  /// In order of discovery; it only grows.
  const std::vector<ConflictPoint> &points() const { return Points; }
  /// The thread's first competing event, in the latest trace where it had one.
  /// It must be the thread of some point's visit.
  format::EventMatch entryOf(format::ThreadName Thread) const {
    return Entries.at(Thread);
  }

private:
  std::vector<ConflictPoint> Points;
  absl::flat_hash_map<format::ContextKey, uint32_t> Indices;
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> Links;
  absl::flat_hash_map<format::ThreadName, format::EventMatch> Entries;
};

} // namespace impact

#endif
