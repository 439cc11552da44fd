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
  struct Visitor {
    format::ThreadName Thread;
    /// The most visits that it made in one run.
    uint32_t Visits;
  };
  format::ContextKey Key = 0;
  format::Action What{};
  /// Where the first thread seen here was started.
  format::ContextKey Role = 0;
  /// A few of the threads that come here; never empty.
  std::vector<Visitor> Visitors;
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
  const ConflictPoint *find(format::ContextKey Key) const;

private:
  uint32_t pointOf(const Run &Done, const format::Event &Visit);
  void link(uint32_t First, uint32_t Second);
  void countVisits(const Run &Done);

  std::vector<ConflictPoint> Points;
  absl::flat_hash_map<format::ContextKey, uint32_t> Indices;
  absl::flat_hash_set<std::pair<uint32_t, uint32_t>> Links;
};

} // namespace impact

#endif
