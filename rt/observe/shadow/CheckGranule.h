// Checks one access against the earlier accesses in one granule, and records
// it. In this folder, `Mine` is the cell that describes the new access.
#ifndef IMPACT_RT_OBSERVE_SHADOW_CHECKGRANULE_H
#define IMPACT_RT_OBSERVE_SHADOW_CHECKGRANULE_H

#include "model/order/Horizon.h"
#include "observe/shadow/Accesses.h"

namespace impact::rt {

// The slow paths, in CheckGranule.cpp.
void noteRaceAt(Task &Self, uintptr_t Address, Cell Mine, Cell Earlier);
bool isFreedAt(Task &Self, uintptr_t Address, Cell Mine, Cell First);
void makeRoom(Task &Self, Granule &Shadow, uintptr_t Address, Cell Mine,
              Cell First, Cell Second);
void checkWithSpills(Task &Self, Granule &Shadow, uintptr_t Address, Cell Mine);
void checkAllPlanes(Task &Self, Granule &Shadow, uintptr_t Address, Cell Mine);

/// Checks `Mine` for a race with an earlier access. Returns the earlier cell
/// without the bytes for which `Mine` replaces it, or 0 if none are left.
IMPACT_INLINE Cell checkAgainst(Task &Self, uintptr_t Address, Cell Mine,
                                Cell Earlier) {
  Cell Lost = Mine & cell::Bytes;
  if (IMPACT_UNLIKELY(!happensBefore(Earlier, Self))) {
    Cell Either = Earlier | Mine;
    if (Earlier & Lost && Either & cell::Write && Either & cell::Plain)
      noteRaceAt(Self, Address, Mine, Earlier);
    // A write replaces an unordered write, since only the latest is kept. A
    // plain write also replaces an unordered read, since their race has just
    // been found. Any other unordered access stays.
    if (!(Mine & cell::Write) || !(Earlier & cell::Write || Mine & cell::Plain))
      Lost = 0;
  } else {
    // The new access replaces an ordered one, and stands for it in later races.
    // The exceptions are a read after a write, and an atomic read after a plain
    // access: fewer accesses conflict with those.
    bool IsStronger = Earlier & ~Mine & (cell::Write | cell::Plain);
    Lost = IsStronger && !(Mine & cell::Write) ? 0 : Lost;
  }
  Earlier &= ~Lost;
  return Earlier & cell::Bytes ? Earlier : 0;
}

/// Whether the two differ in their bytes alone.
IMPACT_INLINE bool differOnlyInBytes(Cell Kept, Cell Mine) {
  return (Kept ^ Mine) <= cell::Bytes;
}

/// Puts the access into an empty cell, or one that it extends. Returns false if
/// there is none.
IMPACT_INLINE bool enterInEither(Cell &First, Cell &Second, Cell Mine) {
  bool FitsFirst = !First | differOnlyInBytes(First, Mine);
  bool TakesSecond = differOnlyInBytes(Second, Mine) | (!Second & !FitsFirst);
  First |= (FitsFirst & !TakesSecond) ? Mine : 0;
  Second |= TakesSecond ? Mine : 0;
  return FitsFirst | TakesSecond;
}

/// Stores only the cells that have changed, since another thread may have
/// written the other one meanwhile.
IMPACT_INLINE void storeChanges(Granule &Shadow, Granule Before,
                                Granule After) {
  if (After.Cells[0] != Before.Cells[0])
    storeRelaxed(Shadow.Cells[0], After.Cells[0]);
  if (After.Cells[1] != Before.Cells[1])
    storeRelease(Shadow.Cells[1], After.Cells[1]);
}

/// Whether the two are of one epoch and kind.
IMPACT_INLINE bool canMerge(Cell Kept, Cell Other) {
  return ((Kept ^ Other) & (cell::Stamp | cell::Write | cell::Plain)) == 0;
}

IMPACT_INLINE Cell merge(Cell Kept, Cell Other) {
  if (bool &Mark = detail(cell::where(Kept)).StandsForOthers;
      cell::where(Kept) != cell::where(Other) && !loadRelaxed(Mark))
    storeRelaxed(Mark, true);
  return Kept | (Other & cell::Bytes);
}

/// The fast path for data that many tasks read. A read cannot race with reads,
/// so it need not look at the planes of other readers, which they may be
/// writing to. Returns false if its own plane holds an access that must be
/// kept.
IMPACT_INLINE bool tryReadInOwnPlane(Task &Self, Granule &Shadow,
                                     const Spills &More, uintptr_t Address,
                                     Cell Mine) {
  auto Check = [&](const Cell &Place) __attribute__((always_inline)) {
    if (Cell Earlier = loadRelaxed(Place); Earlier & cell::Write)
      checkAgainst(Self, Address, Mine, Earlier & ~cell::HasSpills);
  };
  Check(Shadow.Cells[0]);
  Check(Shadow.Cells[1]);
  Spills::forEach(
      More.withWrites(), [&](unsigned Other) __attribute__((always_inline)) {
        Check(More[Other]);
      });

  for (Cell &Place : Shadow.Cells)
    if (Cell Kept = loadRelaxed(Place); canMerge(Kept, Mine))
      return storeRelaxed(Place, merge(Kept, Mine)), true;
  unsigned Plane =
      canMerge(More.cellOrEmpty(0), Mine) ? 0 : Spills::homeOf(Mine);
  Cell Kept = More.cellOrEmpty(Plane);
  if (canMerge(Kept, Mine))
    Mine = merge(Kept, Mine);
  else if (checkAgainst(Self, Address, Mine, Kept) != 0)
    return false;
  More.put(Plane, Mine);
  return true;
}

/// Whether the first three cells show that another task reads the granule.
/// There is no branch, since it varies which of them does.
IMPACT_INLINE bool hasOtherReader(const Granule &Shadow, const Spills &More,
                                  Cell Mine) {
  auto IsOtherRead = [&](Cell Kept) __attribute__((always_inline)) {
    return unsigned{(Kept & (cell::Write | cell::Bytes)) - 1 < cell::Bytes} &
           unsigned{cell::slot(Kept) != cell::slot(Mine)};
  };
  return IsOtherRead(loadRelaxed(Shadow.Cells[0])) |
         IsOtherRead(loadRelaxed(Shadow.Cells[1])) |
         IsOtherRead(More.cellOrEmpty(0));
}

IMPACT_INLINE void checkReadWithSpills(Task &Self, Granule &Shadow,
                                       const Spills &More, uintptr_t Address,
                                       Cell Mine) {
  if (!Settings.takesShortcuts() || !hasOtherReader(Shadow, More, Mine) ||
      !tryReadInOwnPlane(Self, Shadow, More, Address, Mine))
    checkAllPlanes(Self, Shadow, Address, Mine);
}

IMPACT_INLINE void checkAndRecord(Task &Self, Granule &Shadow,
                                  uintptr_t Address, Cell Mine) {
  Cell First = loadRelaxed(Shadow.Cells[0]);
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  if (IMPACT_UNLIKELY(!(First & cell::Bytes))) {
    if (cell::is(First, cell::AllocatedMarker)) {
      if (IMPACT_UNLIKELY(!happensBefore(First, Self)))
        noteRaceAt(Self, Address, Mine, First);
      return storeRelaxed(Shadow.Cells[0], Mine);
    }
    if (IMPACT_UNLIKELY(First != 0 ||
                        Address - loadRelaxed(ShadowMemory.LargeFreedStart) <
                            loadRelaxed(ShadowMemory.LargeFreedSpan)) &&
        isFreedAt(Self, Address, Mine, First))
      return;
    if ((First | Second) == 0)
      return storeRelaxed(Shadow.Cells[0], Mine);
  }
  if (IMPACT_UNLIKELY(Second & cell::HasSpills))
    return checkWithSpills(Self, Shadow, Address, Mine);

  Cell KeptFirst = checkAgainst(Self, Address, Mine, First);
  Cell KeptSecond = checkAgainst(Self, Address, Mine, Second);
  if (!enterInEither(KeptFirst, KeptSecond, Mine))
    return makeRoom(Self, Shadow, Address, Mine, KeptFirst, KeptSecond);
  storeChanges(Shadow, {First, Second}, {KeptFirst, KeptSecond});
}

/// `Shadow` is the first granule of an access that isAligned().
template <size_t Size>
IMPACT_INLINE void checkAligned(Task &Self, Granule &Shadow, uintptr_t Address,
                                Cell Mine) {
  Self.AccessSize = Size;
#pragma GCC unroll 1
  for (size_t Part = 0; Part * GranuleSize < Size; ++Part)
    checkAndRecord(Self, (&Shadow)[Part], Address + Part * GranuleSize, Mine);
}

} // namespace impact::rt

#endif
