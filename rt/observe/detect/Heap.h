// Finds uses after free and double frees. A freed block is marked in the shadow
// memory, and kept from reuse for a while in a quarantine.
#ifndef IMPACT_RT_OBSERVE_DETECT_HEAP_H
#define IMPACT_RT_OBSERVE_DETECT_HEAP_H

#include "impact/format/Evidence.h"
#include "observe/Observer.h"

namespace impact::rt {

/// It also runs when only races are detected, since a free counts as a write.
/// The shadow memory calls noteUseAfterFree() when an access finds a
/// FreedMarker.
class HeapDetector : public Observer {
public:
  Interest start();
  /// Checks whether a primitive such as a mutex has been freed. No access hook
  /// would notice, since only uninstrumented code touches its memory.
  void resumed(Task &Self, const Operation &Next);
  void allocated(Task *Self, ContextIndex Where, uintptr_t Block, size_t Size);
  bool takesFreedBlock(Task *Self, ContextIndex Where, uintptr_t Block);
  void forEachLock(void (*Visit)(SpinLock &)) { Visit(LargeBlocksLock); }

  void emptyQuarantine(const Task &Self);

  /// The FreedMarker of the large block in quarantine that has the address, or
  /// 0.
  Cell findLargeFreedBlock(uintptr_t Address);
  void noteUseAfterFree(Task &Self, const Access &Made, Cell Freed);

private:
  struct FreedBlock {
    uintptr_t Start;
    size_t Size;
  };
  /// The freed blocks that a task keeps from reuse. When the task ends, the
  /// next task in the same row inherits them.
  struct Quarantine {
    /// A ring.
    FreedBlock *Blocks;
    size_t Oldest, Count, Bytes;
  };

  static void giveBack(FreedBlock Block);
  void listLargeBlock(FreedBlock Block, bool Listed);
  void releaseOldest(Quarantine &Own);
  void retireBlock(Task *Self, ContextIndex Where, uintptr_t Block,
                   size_t Size);

  PerTask<Quarantine> Quarantines;
  /// A large block is marked only at its start, and listed here.
  SpinLock LargeBlocksLock;
  Vector<FreedBlock> LargeBlocks;
};

} // namespace impact::rt

#endif
