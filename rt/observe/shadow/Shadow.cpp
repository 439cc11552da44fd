#include "observe/shadow/Shadow.h"

#include "model/Settings.h"
#include "platform/Memory.h"

#include <cstring>

namespace impact::rt {

ShadowState ShadowMemory;

namespace {

constexpr size_t GranulesPerRegion = RegionSize / GranuleSize;
constexpr size_t GranulesPerPage = PageSize / sizeof(Granule);
constexpr size_t PagesPerRegion = GranulesPerRegion / GranulesPerPage;

/// A flag for each page of a region's granules: whether any of them may have an
/// Overflow. The flags lie just before the granules. They let clearPages()
/// discard the other pages without reading them.
bool &mayOverflow(Granule *Region, size_t Index) {
  return (reinterpret_cast<bool *>(Region) -
          PagesPerRegion)[Index / GranulesPerPage];
}

void returnOverflow(Overflow *Spare) {
  if (!Spare)
    return;
  Locked Guard(allocatorLock());
  Spare->nextSpare() = addressOf(ShadowMemory.SpareOverflows);
  ShadowMemory.SpareOverflows = Spare;
}

Overflow *takeSpareOverflow() {
  Locked Guard(allocatorLock());
  Overflow *Spare = ShadowMemory.SpareOverflows;
  if (Spare)
    ShadowMemory.SpareOverflows =
        reinterpret_cast<Overflow *>(Spare->nextSpare());
  return Spare;
}

Overflow *takeOverflow() {
  Overflow *Taken = takeSpareOverflow();
  if (!Taken) {
    Taken = static_cast<Overflow *>(allocate(Overflow::TableBytes));
    for (size_t Column = Overflow::Columns; --Column > 0;)
      returnOverflow(Taken + Column);
  }
  for (size_t Row = 0; Row <= Overflow::Size; ++Row)
    (*Taken)[Row] = 0;
  return Taken;
}

void clearGranules(Granule *First, const Granule *End) {
  for (; First != End; ++First) {
    if (IMPACT_UNLIKELY(overflowOf(First->Cells[1])))
      dropOverflow(*First);
    *First = {};
  }
}

void clearPages(Granule *Region, size_t First, size_t End) {
  for (size_t Page = First; Page < End; Page += GranulesPerPage)
    if (mayOverflow(Region, Page)) {
      mayOverflow(Region, Page) = false;
      clearGranules(Region + Page, Region + Page + GranulesPerPage);
    }
  discardPages(Region + First, (End - First) * sizeof(Granule));
}

void clearCells(Granule *Region, size_t First, size_t Last) {
  if (Last - First < Settings.FewestPagesToDiscard * GranulesPerPage)
    return clearGranules(Region + First, Region + Last);
  size_t FirstWhole = roundUp(First, GranulesPerPage);
  size_t LastWhole = roundDown(Last, GranulesPerPage);
  clearGranules(Region + First, Region + FirstWhole);
  clearPages(Region, FirstWhole, LastWhole);
  clearGranules(Region + LastWhole, Region + Last);
}

void clearWriters(Granule *Region, size_t First, size_t Last) {
  constexpr size_t BytesPerGranule = GranuleSize / WordSize * sizeof(Writer);
  auto *Writers = reinterpret_cast<char *>(writersOf(Region));
  size_t Start = First * BytesPerGranule, End = Last * BytesPerGranule;
  if (End - Start >= Settings.FewestPagesToDiscard * PageSize) {
    size_t FirstWhole = roundUp(Start, PageSize);
    memset(Writers + Start, 0, FirstWhole - Start);
    Start = roundDown(End, PageSize);
    discardPages(Writers + FirstWhole, Start - FirstWhole);
  }
  memset(Writers + Start, 0, End - Start);
}

} // namespace

void startShadow() {
  if (!ShadowMemory.Regions)
    ShadowMemory.Regions =
        static_cast<Granule **>(reserve(RegionCount * sizeof(void *)));
}

IMPACT_NOINLINE Granule *addShadowRegion(uintptr_t Address) {
  constexpr size_t WriterBytes = RegionSize / WordSize * sizeof(Writer) +
                                 RegionSize / BytesPerPiece * sizeof(Writer *);
  auto *Fresh = reinterpret_cast<Granule *>(
      static_cast<bool *>(
          reserve(PagesPerRegion + GranulesPerRegion * sizeof(Granule) +
                  (ShadowMemory.KeepsWriters ? WriterBytes : 0))) +
      PagesPerRegion);
  Granule *Existing = nullptr;
  return compareExchange(regionOf(Address), Existing, Fresh) ? Fresh : Existing;
}

IMPACT_NOINLINE Writer *addByteWriters(Writer *&Piece) {
  auto *Fresh = static_cast<Writer *>(reserve(BytesPerPiece * sizeof(Writer)));
  Writer *Existing = nullptr;
  return compareExchange(Piece, Existing, Fresh) ? Fresh : Existing;
}

Overflow &addOverflow(uintptr_t Address) {
  Cell &Second = shadowOf(Address).Cells[1];
  mayOverflow(regionOf(Address), granuleIndex(Address)) = true;
  Overflow *Added = takeOverflow();
  Cell Seen = loadRelaxed(Second);
  do {
    if (Overflow *Existing = overflowOf(Seen)) {
      returnOverflow(Added);
      return *Existing;
    }
    Added->put((*Added)[0], Seen);
  } while (!compareExchange(Second, Seen,
                            addressOf(Added) << cell::ContextShift |
                                cell::OverflowMarker));
  return *Added;
}

void dropOverflow(Granule &Shadow) {
  returnOverflow(overflowOf(exchange(Shadow.Cells[1], 0)));
}

void clearShadow(uintptr_t Start, size_t Size) {
  for (uintptr_t End = Start + Size; Start < End;) {
    uintptr_t Stop = min(End, roundDown(Start, RegionSize) + RegionSize);
    size_t First = granuleIndex(Start), Last = granuleIndex(Stop - 1) + 1;
    Granule *Region = loadRelaxed(regionOf(Start));
    Start = Stop;
    if (Region && ShadowMemory.KeepsCells)
      clearCells(Region, First, Last);
    if (Region && ShadowMemory.KeepsWriters)
      clearWriters(Region, First, Last);
  }
}

/// The range lies within one granule.
static void clearPartOfGranule(uintptr_t Start, uintptr_t End) {
  if (Start >= End)
    return;
  Cell Bytes = ((Cell{1} << (End - Start)) - 1) << Start % GranuleSize;
  auto Clear = [&](Cell &Place) {
    if (Cell Kept = loadRelaxed(Place); Kept & Bytes)
      storeRelaxed(Place, Kept & cell::Bytes & ~Bytes ? Kept & ~Bytes : 0);
  };
  Granule &Shadow = shadowOf(Start);
  Overflow *More = overflowOf(loadRelaxed(Shadow.Cells[1]));
  Clear(Shadow.Cells[0]);
  if (!More)
    Clear(Shadow.Cells[1]);
  for (size_t Row = 0; More && Row < Overflow::Size; ++Row)
    Clear((*More)[Row]);
}

void clearBytes(uintptr_t Start, size_t Size) {
  uintptr_t End = Start + Size;
  uintptr_t FirstWhole = min(roundUp(Start, GranuleSize), End);
  uintptr_t LastWhole = max(roundDown(End, GranuleSize), FirstWhole);
  clearPartOfGranule(Start, FirstWhole);
  clearShadow(FirstWhole, LastWhole - FirstWhole);
  clearPartOfGranule(LastWhole, End);
}

} // namespace impact::rt
