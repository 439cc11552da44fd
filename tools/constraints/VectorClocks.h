// Vector clocks over a finished trace, for any choice of edges.
#ifndef IMPACT_TOOLS_CONSTRAINTS_VECTORCLOCKS_H
#define IMPACT_TOOLS_CONSTRAINTS_VECTORCLOCKS_H

#include "constraints/Constraint.h"

#include <memory>

namespace impact {

/// Walks a trace from its start, and knows which events are ordered before the
/// current one by program order and by the edges joined so far. The caller must
/// join each creation to its thread's first event: a thread created after
/// another's end takes over its lane, its place in the clocks, which keeps them
/// about as short as the number of threads that live at once.
class VectorClocks {
public:
  explicit VectorClocks(Trace Events);

  /// Positions must come one by one.
  void moveTo(uint32_t Position);
  /// Whether an earlier event is ordered before the current one.
  bool covers(uint32_t Earlier) const {
    return Earlier < horizon(lane(Events[Earlier].Thread));
  }
  uint32_t lane(format::ThreadIndex Thread) const { return Lanes[Thread]; }
  /// The lane's events below this position are ordered before the current.
  uint32_t horizon(uint32_t Lane) const;
  /// Orders an earlier event, which must have been kept, before the current.
  void join(uint32_t Earlier);
  /// Keeps the current event's clock for later joins.
  void keep() { Kept[Current] = Clocks[Events[Current].Thread]; }
  void forget(uint32_t Earlier) { Kept[Earlier].reset(); }

private:
  /// A horizon for each lane. Shared, and copied only when it changes.
  using Clock = std::shared_ptr<std::vector<uint32_t>>;

  uint32_t takeLane(const Clock &Creator);

  Trace Events;
  uint32_t Current = 0;
  std::vector<uint32_t> Lanes;
  /// Where each lane's thread ended; NoPosition while it lives.
  std::vector<uint32_t> LaneEnds;
  std::vector<Clock> Clocks, Kept;
};

} // namespace impact

#endif
