#include "observe/shadow/Shadow.h"

#include "model/Settings.h"
#include "observe/shadow/Spills.h"
#include "platform/Memory.h"

#include <cstring>

namespace impact::rt {

ShadowState ShadowMemory;

namespace {

constexpr size_t GranulesPerRegion = RegionSize / GranuleSize;
constexpr size_t GranulesPerPage = PageSize / sizeof(Granule);

void clearCells(Granule *Region, size_t First, size_t Last) {
  auto Clear = [&](size_t From, size_t To) {
    // A call of memset would be intercepted, and most ranges are short.
    for (; From != To; ++From) {
      Region[From] = {};
      __atomic_signal_fence(__ATOMIC_SEQ_CST);
    }
  };
  if (Last - First < Settings.FewestPagesToDiscard * GranulesPerPage)
    return Clear(First, Last);
  size_t FirstWhole = roundUp(First, GranulesPerPage);
  size_t LastWhole = roundDown(Last, GranulesPerPage);
  Clear(First, FirstWhole);
  discardPages(Region + FirstWhole, (LastWhole - FirstWhole) * sizeof(Granule));
  Clear(LastWhole, Last);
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
    ShadowMemory.Regions = static_cast<intptr_t *>(
        reserve(sizeof(intptr_t) << format::RegionNumberBits));
}

IMPACT_NOINLINE Granule *addShadowRegion(uintptr_t Address) {
  constexpr size_t WriterBytes = RegionSize / WordSize * sizeof(Writer) +
                                 RegionSize / BytesPerPiece * sizeof(Writer *);
  constexpr size_t SpillBytes = RegionSize / SpillBlockSize * sizeof(void *);
  uintptr_t Start = addressOf(
      reserve(SpillBytes + HugePageSize + GranulesPerRegion * sizeof(Granule) +
              (ShadowMemory.KeepsWriters ? WriterBytes : 0)));
  uintptr_t Fresh = roundUp(Start + SpillBytes, HugePageSize);
  intptr_t None = 0;
  compareExchange(ShadowMemory.Regions[format::regionNumber(Address)], None,
                  intptr_t(Fresh - addressOf(ShadowMemory.Regions)));
  return findRegion(Address);
}

IMPACT_NOINLINE Writer *addByteWriters(Writer *&Piece) {
  auto *Fresh = static_cast<Writer *>(reserve(BytesPerPiece * sizeof(Writer)));
  Writer *Existing = nullptr;
  return compareExchange(Piece, Existing, Fresh) ? Fresh : Existing;
}

void expectDenseUse(uintptr_t Start, size_t Size) {
  for (uintptr_t End = Start + Size, Next = roundUp(Start, BytesPerHugePage);
       Next < End; Next += BytesPerHugePage)
    preferHugePages(&shadowOf(Next), HugePageSize);
}

void clearShadow(uintptr_t Start, size_t Size) {
  for (uintptr_t End = Start + Size; Start < End;) {
    uintptr_t Stop = min(End, roundDown(Start, RegionSize) + RegionSize);
    size_t First = granuleIndex(Start), Last = granuleIndex(Stop - 1) + 1;
    Granule *Region = findRegion(Start);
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
      storeRelaxed(Place, Kept & cell::Bytes & ~Bytes ? Kept & ~Bytes
                                                      : Kept & cell::HasSpills);
  };
  Granule &Shadow = shadowOf(Start);
  Clear(Shadow.Cells[0]);
  Clear(Shadow.Cells[1]);
  if (loadRelaxed(Shadow.Cells[1]) & cell::HasSpills) {
    Spills More(Start);
    Spills::forEach(More.inUse(), [&](unsigned Plane) { Clear(More[Plane]); });
  }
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
