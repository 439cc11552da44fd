// Vector clocks over a finished trace, for any choice of happens-before edges.
#ifndef IMPACT_RT_POLICY_SEARCH_TRACECLOCKS_H
#define IMPACT_RT_POLICY_SEARCH_TRACECLOCKS_H

#include "policy/search/RunView.h"

namespace impact::search {

/// Walks a trace from its start, and knows which events are ordered before the
/// current one, by program order and by the edges joined so far.
///
/// A thread's place in the clocks is its *lane*. A thread that is created after
/// another has ended takes over that one's lane, which keeps the clocks about
/// as short as the number of threads alive at once. For that to be right, the
/// caller must join each creation to the new thread's first event.
class TraceClocks {
public:
  explicit TraceClocks(View<format::Event> Events);

  /// Call this for every position, in order.
  void moveTo(uint32_t Position);
  /// Whether an earlier event is ordered before the current one.
  bool covers(uint32_t Earlier) const {
    return Earlier < horizon(lane(Events[Earlier].Thread));
  }
  uint32_t lane(format::ThreadIndex Thread) const { return Lanes[Thread]; }
  /// The lane's events below this position are ordered before the current one.
  uint32_t horizon(uint32_t Lane) const {
    format::ThreadIndex Thread = Events[Current].Thread;
    if (Lane == Lanes[Thread])
      return Current;
    const Vector<uint32_t> &Own = Clocks[ClockOfThread[Thread]].Horizons;
    return Lane < Own.size() ? Own[Lane] : 0;
  }
  /// Orders an earlier event, which must have been kept, before the current.
  void join(uint32_t Earlier);
  /// Keeps the current event's clock for later joins.
  void keep() {
    assign(KeptClocks[Current], ClockOfThread[Events[Current].Thread]);
  }
  void forget(uint32_t Earlier) { assign(KeptClocks[Earlier], EmptyClock); }

private:
  /// Most events leave their thread's clock unchanged, so threads and kept
  /// events share clocks, and a shared clock is copied before it is changed.
  struct Clock {
    Vector<uint32_t> Horizons;
    uint32_t Users;

    void release() { Horizons.release(); }
  };
  /// An index into Clocks.
  using ClockId = uint32_t;
  static constexpr ClockId EmptyClock = 0;

  void assign(ClockId &User, ClockId Value);
  ClockId copyOf(ClockId Original);
  uint32_t takeLane(ClockId Creator);

  View<format::Event> Events;
  uint32_t Current = 0;
  OwnedVector<uint32_t> Lanes;
  /// Where each lane's thread ended; NoPosition while it lives.
  OwnedVector<uint32_t> LaneEnds;
  OwnedVector<Clock> Clocks;
  OwnedVector<ClockId> ClockOfThread, KeptClocks, UnusedClocks;
};

} // namespace impact::search

#endif
