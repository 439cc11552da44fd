// The single order of the seq_cst fences of a run, for memory=c++.
//
// A fence makes its task see every store that the task of an earlier fence had
// seen. It orders nothing for the race detector, so those clocks are not
// joined. The task's clock gets the fence's number instead, in a slot that
// belongs to no task, and all that synchronises then carries it on.
#ifndef IMPACT_RT_ENGINE_MEMORY_FENCEORDER_H
#define IMPACT_RT_ENGINE_MEMORY_FENCEORDER_H

#include "engine/memory/RecentStores.h"

namespace impact::rt {

class FenceOrder {
public:
  /// The task makes a fence, and its caller ends its epoch. Later fences also
  /// see all that happens before `AlsoSeen`.
  void add(Task &Self, const VectorClock &AlsoSeen = {});
  /// Fences are numbered from 1.
  uint32_t latest() const { return Latest; }
  /// The latest fence that happens before what the task does now, or 0.
  uint32_t latestBefore(const Task &Self) const {
    return Views ? Self.Clock.get(FenceSlot) : 0;
  }
  /// Lets the task see what it would after that fence.
  void follow(Task &Self, uint32_t Fence) const;

  /// A seq_cst operation has written or read the store.
  void publish(RecentStore &Store) const {
    Store.FirstFence = Store.FirstFence ? Store.FirstFence : Latest + 1;
  }
  /// Whether a read after that fence must see the store. For a seq_cst read,
  /// pass the number that the next fence will have.
  bool shows(uint32_t Fence, const RecentStore &Store) const;
  /// The numbers no longer fit a clock.
  bool isExhausted() const { return Latest >= INT32_MAX - 1; }

private:
  /// A task whose latest fence is older than these sees what the oldest shows.
  static constexpr uint32_t ViewsKept = 64;

  /// By number: the clocks of that fence and of all before it, joined.
  VectorClock *Views = nullptr;
  Slot FenceSlot{};
  uint32_t Latest = 0;
};

} // namespace impact::rt

#endif
