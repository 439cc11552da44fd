// The places where threads compete, gathered from the traces so far.
//
// Two events *compete* if they conflict (see model/Conflict.h) and thread
// creation and join leave them unordered. Locks and other synchronisation do
// not count as order here, because another run may take them the other way.
#ifndef IMPACT_RT_POLICY_SEARCH_CONFLICTPOINTS_H
#define IMPACT_RT_POLICY_SEARCH_CONFLICTPOINTS_H

#include "policy/search/RunView.h"

namespace impact::search {

/// A thousand places that take one mutex make half a million competing pairs.
/// So a pair is left out if both of its points have this many competitors.
inline constexpr uint32_t EnoughCompetitors = 64;

/// A calling context whose events compete with another thread's. Holding a
/// thread there can change the outcome of a run.
struct ConflictPoint {
  /// One event at this context.
  struct Visit {
    format::EventMatch Match;
    uint64_t Object;
  };
  format::ContextKey Key = 0;
  /// Where the first thread that was seen here had been started.
  format::ContextKey Role = 0;
  /// A sample of the events here that competed. It is never empty.
  Vector<Visit> Visits = {};
  /// The visit with the highest occurrence, such as a loop's last round.
  Visit Last = {};
  /// The indices of the points that this one competes with, perhaps its own.
  Vector<uint32_t> Competitors = {};

  void release() {
    Visits.release();
    Competitors.release();
  }
};

class ConflictPoints {
public:
  void learn(const RunView &Done);

  /// In order of discovery. A point keeps its index.
  View<ConflictPoint> points() const { return Points; }
  /// Grows with each new point, competitor and last visit.
  uint64_t changes() const { return Changes; }
  /// The thread's first competing event, in the latest trace where it had one.
  /// The thread must be that of some point's visit.
  format::EventMatch firstVisitOf(format::ThreadName Thread) const {
    return *FirstVisits.find(Thread);
  }

private:
  void addVisit(const RunView &Done, const format::Event &Each,
                format::EventMatch Match);
  void linkCompetitors(format::ContextKey First, format::ContextKey Second);

  OwnedVector<ConflictPoint> Points;
  /// From a context's key to its index in Points.
  OwnedMap<uint32_t> Indices;
  OwnedSet LinkedPairs;
  OwnedMap<format::EventMatch> FirstVisits;
  uint64_t Changes = 0;
};

} // namespace impact::search

#endif
