// Checks accesses against the shadow memory, and records them there. This takes
// no locks: if two threads update one granule at once, an access may be lost,
// but none is invented.
#ifndef IMPACT_RT_OBSERVE_SHADOW_ACCESSES_H
#define IMPACT_RT_OBSERVE_SHADOW_ACCESSES_H

#include "model/Settings.h"
#include "model/TaskTable.h"
#include "model/order/Slots.h"
#include "observe/shadow/Spills.h"

namespace impact::rt {

struct Access {
  uintptr_t Address;
  size_t Size;
  ContextIndex Where;
  /// cell::Write and cell::Plain.
  Cell Kind;
};

IMPACT_INLINE Cell stampOf(const Task &Self) {
  return cell::stamp(Self.ClockSlot, Self.Clock.get(Self.ClockSlot));
}

/// Whether the access or marker in a cell happens before what the task does
/// now. That also holds for the task's own, and for an empty cell, whose epoch
/// is 0.
IMPACT_INLINE bool happensBefore(Cell Earlier, const Task &Self) {
  return cell::epoch(Earlier) <= Self.Clock.get(cell::slot(Earlier));
}

/// The task and context of the access or marker in a cell.
inline EventOrigin originOf(Cell Earlier) {
  return {slotOwnerAt(cell::slot(Earlier), cell::epoch(Earlier)),
          cell::where(Earlier)};
}

IMPACT_INLINE Cell bytesOf(uintptr_t Start, size_t Size) {
  return ((Cell{1} << Size) - 1) << (Start % GranuleSize);
}

/// covers() for a read. It also looks at the spilled cells that are most likely
/// to hold the read.
IMPACT_INLINE bool coversRead(const Granule &Shadow, uintptr_t Address,
                              Cell Wanted) {
  return covers(Shadow, Wanted) ||
         (loadRelaxed(Shadow.Cells[1]) & cell::HasSpills &&
          Spills(Address).probablyCover(Wanted));
}

/// Whether the access is aligned within one granule, or is exactly two granules
/// of one region.
template <size_t Size> IMPACT_INLINE bool isAligned(uintptr_t Address) {
  if (Size <= GranuleSize)
    return Address % Size == 0;
  return Address % GranuleSize == 0 &&
         (Address + GranuleSize) % RegionSize != 0;
}

template <size_t Size> IMPACT_INLINE Cell alignedBytes(uintptr_t Address) {
  return Size < GranuleSize ? bytesOf(Address & -Size, Size) : cell::Bytes;
}

/// Whether the range lies in one region, and is too short to gain from skipping
/// runs of equal granules.
IMPACT_INLINE bool isShort(uintptr_t Address, size_t Size) {
  return Size <= 64 && Address % RegionSize + Size <= RegionSize;
}

/// Calls `Use` with each granule of a short range and the bytes touched in it,
/// for as long as it returns true. Returns whether it always did.
template <typename Function>
IMPACT_INLINE bool forEachPart(Granule *Region, uintptr_t Address, size_t Size,
                               Function Use) {
  uintptr_t LastByte = Address + Size - 1;
  Granule *Last = Region + granuleIndex(LastByte);
  Cell Bytes = cell::Bytes << Address % GranuleSize & cell::Bytes;
  for (Granule *Next = Region + granuleIndex(Address); Next != Last; ++Next) {
    if (!Use(*Next, Bytes))
      return false;
    Bytes = cell::Bytes;
  }
  return Use(*Last, Bytes & cell::Bytes >> ~LastByte % GranuleSize);
}

/// `Wanted` is as for covers(), without the bytes.
IMPACT_INLINE bool isShortAndRecorded(uintptr_t Address, size_t Size,
                                      Cell Wanted) {
  Granule *Region = isShort(Address, Size) ? findRegion(Address) : nullptr;
  return Region && forEachPart(Region, Address, Size,
                               [&](const Granule &Shadow, Cell Bytes) {
                                 return covers(Shadow, Wanted | Bytes);
                               });
}

/// Whether an access must be recorded even if one from another context covers
/// it. A search needs the context of the last write in each epoch, except
/// within a long computation.
IMPACT_INLINE bool needsOwnCell(Cell Mine) {
  return Mine & cell::Write && Settings.Searching && !Settings.IsComputing;
}

/// Whether the granule's two cells already say all that the access would add.
IMPACT_INLINE bool isRecorded(const Granule &Shadow, Cell Mine) {
  Cell First = loadRelaxed(Shadow.Cells[0]);
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  if (!needsOwnCell(Mine))
    return covers(First, Second, Mine & (cell::Stamp | cell::MarkerBits));
  Cell Compared = ~(cell::Bytes | cell::HasSpills) | Mine;
  return min((First ^ Mine) & Compared, (Second ^ Mine) & Compared) == 0;
}

/// Whether the granule records an access by another task to any byte of `Mine`.
IMPACT_INLINE bool isTouchedByOthers(const Task &Self, const Granule &Shadow,
                                     uintptr_t Address, Cell Mine) {
  bool Found = false;
  forEachCell(
      Shadow, Address, [&](Cell Earlier) __attribute__((always_inline)) {
        // An epoch before FirstEpoch belongs to an earlier owner of the slot.
        Found |= Earlier & Mine & cell::Bytes &&
                 (cell::slot(Earlier) != Self.ClockSlot ||
                  cell::epoch(Earlier) < Self.FirstEpoch);
      });
  return Found;
}
/// Whether another task has accessed any of the bytes.
bool isShared(const Task &Self, const Access &Made);

/// Passes races and uses after free to their detectors, and records the access.
void checkAccess(Task &Self, const Access &Made);
/// Marks the bytes of a new heap block as written.
void recordAllocation(const Task &Self, const Access &Made);
/// Checks the bytes as a write, and marks them as freed.
void checkFree(Task &Self, const Access &Made);

} // namespace impact::rt

#endif
