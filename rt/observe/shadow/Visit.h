// Checks one access against the earlier accesses in one granule, and records
// it. In this folder, `Mine` is the cell that describes the new access.
#ifndef IMPACT_RT_OBSERVE_SHADOW_VISIT_H
#define IMPACT_RT_OBSERVE_SHADOW_VISIT_H

#include "model/order/Horizon.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

// The slow paths, in CheckGranule.cpp.
void raceAt(Task &Self, uintptr_t Address, Cell Mine, Cell Earlier);
bool isFreedAt(Task &Self, uintptr_t Address, Cell Mine, Cell First);
void makeRoom(Task &Self, Granule &Shadow, uintptr_t Address, Cell Mine,
              Cell First, Cell Second);
void visitCrowded(Task &Self, Granule &Shadow, uintptr_t Address, Cell Mine);

/// Checks `Mine` for a race with an earlier access. Returns the earlier cell
/// without the bytes for which `Mine` replaces it, or 0 if none are left.
IMPACT_INLINE Cell meet(Task &Self, uintptr_t Address, Cell Mine,
                        Cell Earlier) {
  // This also holds for the task's own accesses, and for an empty cell, whose
  // epoch is 0.
  bool Ordered = cell::epoch(Earlier) <= Self.Clock.get(cell::slot(Earlier));
  Cell Lost = Mine & cell::Bytes;
  if (IMPACT_UNLIKELY(!Ordered)) {
    Cell Either = Earlier | Mine;
    if (Earlier & Lost && Either & cell::Write && Either & cell::Plain)
      raceAt(Self, Address, Mine, Earlier);
    // A write replaces an unordered write, since only the latest is kept. It
    // also replaces a read that it has raced with, since that race has been
    // found. Any other unordered access stays.
    if (!(Mine & cell::Write) || !(Earlier & cell::Write || Mine & cell::Plain))
      Lost = 0;
  } else {
    // An ordered access can be dropped, since whatever races with it also races
    // with the new one. The exception is a new read after a write, or an atomic
    // read after a plain access: those conflict with less.
    bool IsStronger = Earlier & ~Mine & (cell::Write | cell::Plain);
    Lost = IsStronger && !(Mine & cell::Write) ? 0 : Lost;
  }
  Earlier &= ~Lost;
  return Earlier & cell::Bytes ? Earlier : 0;
}

/// Whether the two differ in their bytes alone.
IMPACT_INLINE bool areAlike(Cell Kept, Cell Mine) {
  return (Kept ^ Mine) <= cell::Bytes;
}

IMPACT_INLINE void visit(Task &Self, Granule &Shadow, uintptr_t Address,
                         Cell Mine) {
  Cell First = loadRelaxed(Shadow.Cells[0]);
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  if (!(First & cell::Bytes) &&
      IMPACT_UNLIKELY(First != 0 ||
                      Address - loadRelaxed(ShadowMemory.LargeFreedStart) <
                          loadRelaxed(ShadowMemory.LargeFreedSpan)) &&
      isFreedAt(Self, Address, Mine, First))
    return;
  if ((First | Second) == 0)
    return storeRelaxed(Shadow.Cells[0], Mine);
  if (IMPACT_UNLIKELY(overflowOf(Second)))
    return visitCrowded(Self, Shadow, Address, Mine);

  Cell KeptFirst = meet(Self, Address, Mine, First);
  Cell KeptSecond = Second ? meet(Self, Address, Mine, Second) : 0;
  if (areAlike(KeptSecond, Mine) ||
      (KeptFirst && !KeptSecond && !areAlike(KeptFirst, Mine)))
    KeptSecond |= Mine;
  else if (!KeptFirst || areAlike(KeptFirst, Mine))
    KeptFirst |= Mine;
  else
    return makeRoom(Self, Shadow, Address, Mine, KeptFirst, KeptSecond);
  // Store only the cells that changed, since another thread may have written
  // the other one meanwhile.
  if (KeptFirst != First)
    storeRelaxed(Shadow.Cells[0], KeptFirst);
  if (KeptSecond != Second)
    storeRelaxed(Shadow.Cells[1], KeptSecond);
}

/// `Shadow` is the first granule of an access that isAligned().
template <size_t Size>
IMPACT_INLINE void visitAligned(Task &Self, Granule &Shadow, uintptr_t Address,
                                Cell Mine) {
  Self.AccessSize = Size;
#pragma GCC unroll 1
  for (size_t Part = 0; Part * GranuleSize < Size; ++Part)
    visit(Self, (&Shadow)[Part], Address + Part * GranuleSize, Mine);
}

} // namespace impact::rt

#endif
