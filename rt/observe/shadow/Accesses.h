// Checks accesses against the shadow memory and enters them there. Threads do
// this without locks: when two meet in one granule, a record may be lost, but
// none is invented.
#ifndef IMPACT_RT_OBSERVE_SHADOW_ACCESSES_H
#define IMPACT_RT_OBSERVE_SHADOW_ACCESSES_H

#include "model/Settings.h"
#include "model/TaskTable.h"
#include "model/order/Slots.h"
#include "observe/shadow/Shadow.h"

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

/// The task and context of the access or marker in a cell.
inline EventOrigin originOf(Cell Earlier) {
  return {occupantOf(cell::slot(Earlier), cell::epoch(Earlier)),
          cell::where(Earlier)};
}

IMPACT_INLINE Cell bytesOf(uintptr_t Start, size_t Size) {
  return ((Cell{1} << Size) - 1) << (Start % GranuleSize);
}

/// Whether either cell is of the same epoch as `Wanted`, and at least as
/// strong. It has no branch, since which of the two it is cannot be predicted.
IMPACT_INLINE bool covers(Cell First, Cell Second, Cell Wanted) {
  Cell Compared = cell::Stamp | Wanted;
  return min((First ^ Wanted) & Compared, (Second ^ Wanted) & Compared) == 0;
}

IMPACT_INLINE bool covers(const Granule &Shadow, Cell Wanted) {
  return covers(loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1]),
                Wanted);
}

/// Whether it lies in one granule, or is exactly two of one region.
template <size_t Size> IMPACT_INLINE bool isAligned(uintptr_t Address) {
  if (Size <= GranuleSize)
    return Address % Size == 0;
  return Address % GranuleSize == 0 &&
         (Address + GranuleSize) % RegionSize != 0;
}

template <size_t Size> IMPACT_INLINE Cell alignedBytes(uintptr_t Address) {
  return Size < GranuleSize ? bytesOf(Address & -Size, Size) : cell::Bytes;
}

/// Whether it lies in one region, and is too short to gain from runs of equal
/// granules.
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

/// A search needs the context of an epoch's last write.
IMPACT_INLINE bool needsOwnCell(Cell Mine) {
  return Mine & cell::Write && Settings.Searching;
}

/// Whether the granule's two cells make it needless to enter the access.
IMPACT_INLINE bool isThere(const Granule &Shadow, Cell Mine) {
  Cell First = loadRelaxed(Shadow.Cells[0]);
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  if (!needsOwnCell(Mine))
    return covers(First, Second, Mine & (cell::Stamp | cell::MarkerBits));
  Cell Compared = ~cell::Bytes | Mine;
  return min((First ^ Mine) & Compared, (Second ^ Mine) & Compared) == 0;
}

/// Whether another thread has touched the bytes that `Mine` does.
IMPACT_INLINE bool holdsOthers(const Task &Self, const Granule &Shadow,
                               Cell Mine) {
  bool Found = false;
  forEachCell(
      Shadow, [&](Cell Earlier) __attribute__((always_inline)) {
        // A slot may have passed to this thread from another.
        Found |= Earlier & Mine & cell::Bytes &&
                 (cell::slot(Earlier) != Self.ClockSlot ||
                  cell::epoch(Earlier) < Self.FirstEpoch);
      });
  return Found;
}
bool isShared(const Task &Self, const Access &Made);

void checkAccess(Task &Self, const Access &Made);
/// Checks the bytes as a write, and marks them as freed.
void checkFree(Task &Self, const Access &Made);

} // namespace impact::rt

#endif
