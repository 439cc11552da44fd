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

bool canMerge(Cell Kept, Cell Other) {
  return ((Kept ^ Other) & (cell::Stamp | cell::Write | cell::Plain)) == 0;
}

Cell merge(Cell Kept, Cell Other) {
  return Kept | (Other & cell::Bytes) | cell::Merged;
}

/// Fits three accesses into two cells, if that loses no race.
bool fitInTwoCells(Task &Self, Cell &First, Cell &Second, Cell Mine) {
  if (isSettled(First))
    return First = Mine, true;
  if (isSettled(Second))
    return Second = Mine, true;
  if (canMerge(First, Mine))
    return First = merge(First, Mine), true;
  if (canMerge(Second, Mine))
    return Second = merge(Second, Mine), true;
  if (canMerge(First, Second))
    return First = merge(First, Second), Second = Mine, true;
  refreshHorizon(Self);
  if (isSettled(First) || isSettled(Second))
    return (isSettled(First) ? First : Second) = Mine, true;
  return false;
}

/// Puts the access into an empty or settled cell. If there is none it evicts
/// one, a read if it can. A granule has nine cells and eight bytes, so there is
/// always room for the latest write of each byte.
void placeIn(Overflow &More, Cell Mine) {
  Cell *Victim = &More[uint32_t(cell::slot(Mine)) % Overflow::Size];
  for (size_t Row = 0; Row < Overflow::Size; ++Row) {
    Cell &Place = More[Row];
    Cell Kept = loadRelaxed(Place);
    if (Kept == 0 || isSettled(Kept))
      return More.put(Place, Mine);
    if (!(Kept & cell::Write) && *Victim & cell::Write)
      Victim = &Place;
  }
  More.put(*Victim, Mine);
}

/// The fast path for data that many tasks read. Each slot has a home cell in
/// the Overflow for each half of the granule. The read goes there and is
/// checked only against writes, not against the other readers. Returns false if
/// the home cell holds an access that must be kept.
IMPACT_INLINE bool tryReadInHomeCell(Task &Self, Granule &Shadow,
                                     Overflow &More, uintptr_t Address,
                                     Cell Mine) {
  uint32_t Half = (Mine & 0x0f) == 0;
  Cell &Home = More[(uint32_t(cell::slot(Mine)) * 2 + Half) % Overflow::Size];
  Cell Kept = loadRelaxed(Home);
  if (covers(Kept, Kept, Mine & (cell::Stamp | cell::MarkerBits)))
    return true;
  if (Kept && checkAgainst(Self, Address, Mine, Kept) != 0)
    return false;
  auto Check = [&](const Cell &Place) __attribute__((always_inline)) {
    if (Cell Earlier = loadRelaxed(Place); Earlier & cell::Write)
      checkAgainst(Self, Address, Mine, Earlier);
  };
  Check(Shadow.Cells[0]);
  if (loadRelaxed(More.heldWrite()))
    for (size_t Row = 0; Row < Overflow::Size; ++Row)
      Check(More[Row]);
  storeRelaxed(Home, Mine);
  return true;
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

/// Records a third access in a granule whose two cells are both in use.
IMPACT_NOINLINE void makeRoom(Task &Self, Granule &Shadow, uintptr_t Address,
                              Cell Mine, Cell First, Cell Second) {
  bool Fits =
      Settings.takesShortcuts() && fitInTwoCells(Self, First, Second, Mine);
  storeRelaxed(Shadow.Cells[0], First);
  if (Fits)
    return storeRelaxed(Shadow.Cells[1], Second);
  Overflow &More = addOverflow(Address);
  More.put(More[0], Second);
  placeIn(More, Mine);
}

IMPACT_NOINLINE void checkWithOverflow(Task &Self, Granule &Shadow,
                                       uintptr_t Address, Cell Mine) {
  Overflow *More = overflowOf(loadRelaxed(Shadow.Cells[1]));
  if (!More || (!(Mine & cell::Write) && Settings.takesShortcuts() &&
                tryReadInHomeCell(Self, Shadow, *More, Address, Mine)))
    return;
  Cell Wanted = Mine & (cell::Stamp | cell::MarkerBits);
  for (size_t Index = 0; !needsOwnCell(Mine) && Index < Overflow::Size;
       Index += 2)
    if (covers(loadRelaxed((*More)[Index]), loadRelaxed((*More)[Index + 1]),
               Wanted))
      return;

  Cell *Home = nullptr;
  auto Update = [&](Cell & Place) __attribute__((always_inline)) {
    Cell Kept = loadRelaxed(Place);
    if (Kept & Mine & cell::Bytes)
      if (Cell Left = checkAgainst(Self, Address, Mine, Kept); Left != Kept)
        storeRelaxed(Place, Kept = Left);
    if (differOnlyInBytes(Kept, Mine) || (Kept == 0 && !Home))
      Home = &Place;
  };
  Update(Shadow.Cells[0]);
  for (size_t Row = 0; Row < Overflow::Size; ++Row)
    Update((*More)[Row]);
  if (!Home)
    return placeIn(*More, Mine);
  Cell Kept = loadRelaxed(*Home);
  Cell Entered = differOnlyInBytes(Kept, Mine) ? Kept | Mine : Mine;
  if (Home == Shadow.Cells)
    storeRelaxed(*Home, Entered);
  else
    More->put(*Home, Entered);
}

} // namespace impact::rt
