// Finds cycles in the order in which locks are taken, while the program runs by
// itself. A cycle is only a note, since other synchronisation may keep it from
// ever closing. A search finds cycles in its traces, and tries to close them.
#ifndef IMPACT_RT_OBSERVE_DETECT_LOCKORDER_H
#define IMPACT_RT_OBSERVE_DETECT_LOCKORDER_H

#include "observe/Observer.h"
#include "platform/HashMap.h"

namespace impact::rt {

class LockOrderDetector : public Observer {
public:
  Interest start();
  IMPACT_INLINE void resumed(Task &Self, const Operation &Next) {
    if (!Self.Held.empty() && format::isLockAcquisition(Next.What) &&
        !(Next.Flags & Event::Try) && !Settings.Searching)
      noteNesting(Self, Next);
  }
  void forEachLock(void (*Visit)(SpinLock &)) { Visit(Lock); }

private:
  /// A lock. Its SyncObject has its number, and loses that when it is
  /// destroyed.
  struct Node {
    uintptr_t Address;
    /// 1 + the index of the latest edge that leaves it, or 0.
    uint32_t FirstEdge;
    /// For the search of a path: 1 + the edge by which it was reached, and
    /// when.
    uint32_t ReachedBy, ReachedIn;
  };
  /// A task has taken `To` while it held `From`.
  struct Edge {
    uint32_t From, To;
    /// The outermost lock that it held, if that is another; else 0.
    uint32_t Gate;
    /// 1 + the index of the next edge that leaves `From`, or 0.
    uint32_t Next;
    EventOrigin Taken;
    ContextIndex HeldSince;
  };
  /// An edge of a cycle, with the addresses of its locks.
  struct Step {
    Edge Nesting;
    uintptr_t From, To;
  };
  /// Keys of edges that a task knows to be in the graph.
  struct RecentEdges {
    static constexpr size_t Size = 64;
    uint64_t Keys[Size];
  };

  void noteNesting(Task &Self, const Operation &Next);
  uint64_t keyOf(const SyncObject &From, const SyncObject &To,
                 const SyncObject *Gate) const;
  Node &nodeAt(uint32_t Number) const { return Nodes[Number - Forgotten - 1]; }
  uint32_t numberOf(SyncObject &Object, uintptr_t Address);
  bool findPath(const Edge &Closing);
  void listCycle(const Edge &Closing, Vector<Step> &Cycle) const;
  static void report(const Vector<Step> &Cycle);
  void forgetGraph();

  PerTask<RecentEdges> Recents;
  SpinLock Lock;
  Vector<Node> Nodes;
  Vector<Edge> Edges;
  HashSet KnownEdges;
  Vector<uint32_t> Frontier;
  /// Nodes up to this number belong to a graph that has been forgotten.
  uint32_t Forgotten = 0;
  uint32_t Searches = 0;
};

} // namespace impact::rt

#endif
