// The tree in which each run's children are its alternatives. Only the runs
// that have children left to try are kept, with their ancestors.
//
// While those take little memory, each descent starts at a random place. That
// finds bugs sooner, and gives an estimate of the tree's size. Beyond that the
// walk is depth-first, so memory depends only on the length of a run.
#ifndef IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_CLASSTREE_H
#define IMPACT_RT_POLICY_SEARCH_EXHAUSTIVE_CLASSTREE_H

#include "platform/Allocated.h"
#include "policy/search/RandomSource.h"
#include "policy/search/exhaustive/Alternatives.h"
#include "policy/search/exhaustive/ExhaustiveStatus.h"

namespace impact::search {

class ClassTree : public rt::Allocated {
  struct Node;

public:
  /// A run that has been handed out.
  struct Leaf {
    Branch Asked;
    Node *Parent = nullptr;
    /// A hash of the path from the root, and the product of the numbers of
    /// children along it.
    uint64_t Path = 0, Breadth = 1;
  };

  /// The tree is part `Shard` of `Shards`.
  ClassTree(uint32_t Bound, unsigned Shard, unsigned Shards, uint64_t Seed)
      : Bound(Bound), Shard(Shard), Shards(Shards), Random(Seed) {}
  ClassTree(const ClassTree &) = delete;
  ~ClassTree();

  /// Returns false if there is none until a run comes back; or if it has ruled
  /// out many alternatives, so that the caller can look at the time.
  bool next(Leaf &Into);
  /// Each leaf comes back through one of these two. The first is for a run that
  /// is no class, and leads nowhere. The second takes over the graph.
  void drop(const Leaf &Done);
  void grow(const Leaf &Done, RunGraph *Run, bool HasAlternatives);

  bool isFinished() const {
    return HasRoot && Nodes.empty() && Unreturned == 0;
  }
  uint32_t bound() const { return Bound; }
  /// Whether the bound has kept out any class.
  bool isPruned() const { return IsPruned; }
  uint64_t classes() const { return Classes; }
  /// An estimate of how many runs this shard makes in all.
  double estimate() const;

private:
  Node *nodeToExpand();
  bool expand(Node &From, Leaf &Into);
  void finishChild(Node *Parent, double Size);
  bool isShared(const Leaf &Of) const;
  bool isOwn(const Leaf &Of) const { return Of.Path % Shards == Shard; }

  uint32_t Bound;
  unsigned Shard, Shards;
  RandomSource Random;
  /// Parents come before their children.
  OwnedVector<Node *> Nodes;
  size_t Bytes = 0;
  uint64_t Classes = 0, Runs = 0, Unreturned = 0;
  bool HasRoot = false, IsPruned = false;
  /// The latest run has children.
  bool IsDescending = false;
};

} // namespace impact::search

#endif
