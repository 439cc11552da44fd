#include "observe/shadow/CheckGranule.h"

#include "observe/Observers.h"

namespace impact::rt {

namespace {

Access accessOf(const Task &Self, uintptr_t Address, Cell Mine) {
  return {Address, Self.AccessSize, cell::where(Mine),
          Mine & (cell::Write | cell::Plain)};
}

/// Whether the cell may be dropped, because no later access can race with it.
bool isSettled(Cell Kept) {
  return Settings.takesShortcuts() &&
         isSettled(cell::slot(Kept), cell::epoch(Kept));
}

/// Fits three accesses into two cells, if that loses no race.
IMPACT_INLINE bool fitInTwoCells(Cell &First, Cell &Second, Cell Mine) {
  if (canMerge(First, Mine))
    return First = merge(First, Mine), true;
  if (canMerge(Second, Mine))
    return Second = merge(Second, Mine), true;
  if (isSettled(First))
    return First = Mine, true;
  if (isSettled(Second))
    return Second = Mine, true;
  if (canMerge(First, Second))
    return First = merge(First, Second), Second = Mine, true;
  return false;
}

/// How little is lost if `Mine` takes the place of `Kept`; 0 if that must not
/// happen. Another task's write stays while its bytes are being read, and so
/// does every access that is not ordered before `Mine`.
IMPACT_INLINE unsigned dispensability(const Task &Self, Cell Kept, Cell Mine) {
  bool Writes = Kept & cell::Write, Overlaps = Kept & Mine & cell::Bytes;
  if (!happensBefore(Kept, Self) ||
      (Writes && Overlaps && cell::slot(Kept) != cell::slot(Mine)))
    return 0;
  return !Writes ? 3 : Overlaps ? 2 : 1;
}

/// Whether this context has made so many granules spill that it must be working
/// through arrays. Spills would make those slow, and a race on an array seldom
/// depends on a single element.
IMPACT_INLINE bool worksThroughArrays(ContextIndex Where) {
  constexpr uint16_t MostSpills = 256;
  uint16_t &Count = detail(Where).Spills;
  if (loadRelaxed(Count) >= MostSpills)
    return true;
  storeRelaxed(Count, Count + 1);
  return false;
}

/// Puts the access into the plane, if that loses nothing.
IMPACT_INLINE bool tryPlane(const Spills &More, unsigned Plane, Cell Made) {
  Cell Kept = More.cellOrEmpty(Plane);
  if (Kept && (differOnlyInBytes(Kept, Made) ||
               (Settings.takesShortcuts() && canMerge(Kept, Made))))
    Made = merge(Kept, Made);
  else if (Kept && !isSettled(Kept))
    return false;
  More.put(Plane, Made);
  return true;
}

/// If all planes are taken, this evicts an access: a read, if there is one.
IMPACT_INLINE void spill(const Spills &More, Cell Made) {
  unsigned Victim = Spills::homeOf(Made);
  if (tryPlane(More, 0, Made) || tryPlane(More, Victim, Made))
    return;
  for (unsigned Plane = 1; Plane < Spills::Planes; ++Plane) {
    if (tryPlane(More, Plane, Made))
      return;
    if (!(More[Plane] & cell::Write) && More[Victim] & cell::Write)
      Victim = Plane;
  }
  More.put(Victim, Made);
}

/// Returns the access that is to leave the granule's two cells. The new one
/// stays if it can, since only there do the hooks find it again.
IMPACT_INLINE Cell displace(const Task &Self, Cell &First, Cell &Second,
                            Cell Mine) {
  unsigned OfFirst = dispensability(Self, First, Mine);
  unsigned OfSecond = dispensability(Self, Second, Mine);
  if (OfFirst == 0 && OfSecond == 0)
    return Mine;
  return replace(OfFirst > OfSecond ? First : Second, Mine);
}

} // namespace

IMPACT_NOINLINE void noteRaceAt(Task &Self, uintptr_t Address, Cell Mine,
                                Cell Earlier) {
  // Name the first byte that both have touched.
  if (Cell Common = Mine & Earlier & cell::Bytes)
    Address = roundDown(Address, GranuleSize) + __builtin_ctzl(Common);
  observer<RaceDetector>().noteRace(Self, accessOf(Self, Address, Mine),
                                    Earlier);
}

IMPACT_NOINLINE bool isFreedAt(Task &Self, uintptr_t Address, Cell Mine,
                               Cell First) {
  Cell Freed =
      First ? First : observer<HeapDetector>().findLargeFreedBlock(Address);
  if (!cell::is(Freed, cell::FreedMarker))
    return false;
  observer<HeapDetector>().noteUseAfterFree(Self, accessOf(Self, Address, Mine),
                                            Freed);
  return true;
}

/// Records a third access in a granule that has not spilled yet.
IMPACT_NOINLINE void makeRoom(Task &Self, Granule &Shadow, uintptr_t Address,
                              Cell Mine, Cell First, Cell Second) {
  auto Store = [&] {
    storeRelaxed(Shadow.Cells[0], First);
    storeRelease(Shadow.Cells[1], Second);
  };
  bool TakesShortcuts = Settings.takesShortcuts();
  if (TakesShortcuts && fitInTwoCells(First, Second, Mine))
    return Store();
  Cell Displaced = displace(Self, First, Second, Mine);
  if (TakesShortcuts) {
    if (Displaced != Mine && worksThroughArrays(cell::where(Mine)))
      return Store();
    refreshHorizon(Self);
    if (Displaced == Mine ? fitInTwoCells(First, Second, Mine)
                          : isSettled(Displaced))
      return Store();
  }

  Spills More(Address);
  Spills::forEach(More.inUse() & ~1U, [&](unsigned Plane) {
    if (loadRelaxed(More[Plane]))
      storeRelaxed(More[Plane], 0);
  });
  More.put(0, Displaced);
  Second |= cell::HasSpills;
  Store();
}

IMPACT_NOINLINE void checkAllPlanes(Task &Self, Granule &Shadow,
                                    uintptr_t Address, Cell Mine) {
  Spills More(Address);
  bool IsCovered = false;
  Cell Remains = 0;
  Spills::forEach(
      More.inUse(), [&](unsigned Plane) __attribute__((always_inline)) {
        Cell Kept = loadRelaxed(More[Plane]);
        if (!needsOwnCell(Mine) &&
            covers(Kept, Kept, Mine & (cell::Stamp | cell::MarkerBits)))
          IsCovered = true;
        else if (Kept & Mine & cell::Bytes)
          if (Cell Left = checkAgainst(Self, Address, Mine, Kept); Left != Kept)
            storeRelaxed(More[Plane], Kept = Left);
        Remains |= Kept;
      });

  Granule Before{loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1])};
  Cell First = checkAgainst(Self, Address, Mine, Before.Cells[0]);
  Cell Second =
      checkAgainst(Self, Address, Mine, Before.Cells[1] & ~cell::HasSpills);
  if (!IsCovered && !enterInEither(First, Second, Mine) &&
      !(Settings.takesShortcuts() && fitInTwoCells(First, Second, Mine)))
    spill(More, Remains = displace(Self, First, Second, Mine));
  // A write of the whole granule that leaves no spilled cell ends the spill,
  // since the memory often has another use from then on.
  bool IsOver = !Remains && Mine & cell::Write && !(~Mine & cell::Bytes);
  // The memory may have been freed and used again meanwhile.
  if (Before.Cells[1] & cell::HasSpills)
    storeChanges(Shadow, Before,
                 {First, IsOver ? Second : Second | cell::HasSpills});
}

IMPACT_NOINLINE void checkWithSpills(Task &Self, Granule &Shadow,
                                     uintptr_t Address, Cell Mine) {
  if (Mine & cell::Write)
    return checkAllPlanes(Self, Shadow, Address, Mine);
  checkReadWithSpills(Self, Shadow, Spills(Address), Address, Mine);
}

} // namespace impact::rt
