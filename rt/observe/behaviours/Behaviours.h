// Records each distinct behaviour that the run shows, such as "this read saw
// that write". See format::BehaviourKind.
#ifndef IMPACT_RT_OBSERVE_BEHAVIOURS_BEHAVIOURS_H
#define IMPACT_RT_OBSERVE_BEHAVIOURS_BEHAVIOURS_H

#include "impact/format/Evidence.h"
#include "observe/Observer.h"
#include "observe/behaviours/Writers.h"
#include "platform/HashMap.h"

namespace impact::rt {

class BehaviourRecorder : public Observer {
public:
  Interest start();
  /// Finds overlaps.
  void before(Task &Self, const Operation &Next);
  /// Finds what a read reads from, and the locks that guard shared memory.
  IMPACT_INLINE void accessed(Task &Self, const Access &Made, bool Reads) {
    // Library accesses have no site. They are left out, since baselines of the
    // first release lack them, and all would seem new.
    if (!ShadowMemory.KeepsWriters || context(Made.Where).Site == 0)
      return;
    checkName(Made.Where, Made.Address);
    // A stale read does not see the last writer. It is left to after().
    if (!Self.Pending || !Self.Next.Stale)
      followWriters(Self, Made.Address, Made.Size, Made.Where, Reads,
                    Made.Kind & cell::Write);
  }
  /// Finds hand-offs, lock orders, refusals, and what stale reads read from.
  void after(Task &Self, Operation &Done);
  void forked();

  // followWriters() calls these two.

  /// `Write` is the context of the write that was read, or 0 for an initial
  /// value.
  void noteReadsFrom(Task &Self, ContextIndex Read, ContextIndex Write,
                     uint32_t WriterTag);
  void noteSharedAccess(Task &Self, ContextIndex Access);

  SharedArray<format::Behaviour> Recorded;

private:
  /// A context is named for the first variable that it touches. This notes when
  /// it touches another, so that no behaviour gets the wrong name.
  IMPACT_INLINE static void checkName(ContextIndex Where, uintptr_t Object) {
    format::Context &Leaf = context(Where);
    if (loadAcquire(Leaf.ObjectName) && !loadRelaxed(Leaf.TouchesOthers) &&
        Object - detail(Where).NamedStart >= detail(Where).NamedSize)
      storeRelaxed(Leaf.TouchesOthers, 1);
  }

  /// Hashes of the behaviours that a task has recorded lately. A repeat that is
  /// found here needs no lock.
  struct RecentBehaviours {
    static constexpr size_t Size = 256;
    uint64_t Hashes[Size];
  };
  /// The event that a task stands before, as other threads may read it.
  struct alignas(64) PendingEvent {
    /// 1 + its object, or 0 if there is no such event.
    uint64_t Object;
    /// The task's index and the context, in one word so that they are read
    /// together.
    uint64_t Who;
  };

  void record(Task &Self, format::BehaviourKind Kind, EventOrigin First,
              ContextIndex Second);

  SpinLock Lock;
  HashSet Known;
  PerTask<RecentBehaviours> Recents;
  PerTask<PendingEvent> Pending;
  WriterTags Tags;
};

} // namespace impact::rt

#endif
