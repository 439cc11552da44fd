// The orderings that creating and joining threads impose on a trace.
#ifndef IMPACT_RT_POLICY_SEARCH_THREADEDGES_H
#define IMPACT_RT_POLICY_SEARCH_THREADEDGES_H

#include "policy/search/RunView.h"
#include "policy/search/TraceClocks.h"

namespace impact::search {

class ThreadEdges {
public:
  /// The events of other threads that one event must follow, or NoPosition.
  struct Sources {
    /// For a thread's first event, the creation of that thread.
    uint32_t Creation = NoPosition;
    /// For a join, the end of the joined thread.
    uint32_t End = NoPosition;
  };

  explicit ThreadEdges(View<format::Event> Events)
      : Events(Events), Threads(countThreads(Events), {}) {}

  /// Call this for every position, in order.
  Sources endingAt(uint32_t Position) {
    const format::Event &Each = Events[Position];
    Sources &Own = Threads[Each.Thread];
    Sources Result{Own.Creation};
    Own.Creation = NoPosition;
    if (Each.What == format::Action::Finish)
      Own.End = Position;
    if (Each.Object >= Threads.size() || failed(Each))
      return Result;
    if (Each.What == format::Action::Create)
      Threads[Each.Object].Creation = Position;
    else if (Each.What == format::Action::Join)
      Result.End = Threads[Each.Object].End;
    return Result;
  }

  /// In place of endingAt(): moves the clocks to the position, and joins the
  /// edges that end there.
  void advance(TraceClocks &Clocks, uint32_t Position) {
    Clocks.moveTo(Position);
    auto [Creation, End] = endingAt(Position);
    if (Creation != NoPosition)
      Clocks.join(Creation);
    if (End != NoPosition)
      Clocks.join(End);
    if (format::Action What = Events[Position].What;
        What == format::Action::Create || What == format::Action::Finish)
      Clocks.keep();
  }

private:
  View<format::Event> Events;
  /// For each thread, its creation until it has started, and its end.
  OwnedVector<Sources> Threads;
};

} // namespace impact::search

#endif
