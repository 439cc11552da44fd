// What a story says of stale reads and spurious failures.
#ifndef IMPACT_TOOLS_EXPLAIN_WEAKREADSTORY_H
#define IMPACT_TOOLS_EXPLAIN_WEAKREADSTORY_H

#include "constraints/Constraint.h"

#include <absl/container/btree_map.h>

namespace impact {

/// A weak read and the events that explain it: positions, or NoPosition.
struct ToldRead {
  uint32_t Read;
  /// The store that it read, and the next one.
  uint32_t Store = NoPosition, Missed = NoPosition;
  /// Why the program may have counted on `Missed`: its thread has made a later
  /// store, and the reader's thread has already read that one.
  uint32_t LaterStore = NoPosition, LaterRead = NoPosition;
};

/// The run's last few weak reads. A shrunk run has no more than these.
std::vector<ToldRead> lastWeakReads(const Run &Failed);

std::string tellWeakRead(const Run &Failed, const ToldRead &Weak,
                         const absl::btree_map<uint32_t, size_t> &StepOfEvent);

} // namespace impact

#endif
