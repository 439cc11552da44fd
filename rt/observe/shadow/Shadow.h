// Shadow memory records the earlier accesses to the program's memory. Each
// granule (8 aligned bytes) has two cells, and a cell describes one access. For
// behaviours, each 4 bytes also have their last writer.
//
// A table leads from each region (16 MiB) to its shadow, so no address is
// fixed. Memory that is not in use has empty shadow: the code that frees or
// unmaps memory must clear it.
#ifndef IMPACT_RT_OBSERVE_SHADOW_SHADOW_H
#define IMPACT_RT_OBSERVE_SHADOW_SHADOW_H

#include "impact/format/Filter.h"
#include "model/Contexts.h"
#include "model/order/VectorClock.h"

namespace impact::rt {

/// One access. From the low bits: the bytes touched (8), Write, Plain, context,
/// HasSpills, slot and epoch. A cell with no bytes is empty or a marker, and
/// then Write and Plain say which kind of marker.
using Cell = uint64_t;

namespace cell {
inline constexpr Cell Bytes = 0xff;
inline constexpr Cell Write = 0x100;
/// Not atomic.
inline constexpr Cell Plain = 0x200;
inline constexpr unsigned ContextShift = 10;
/// In the second cell, and no part of its access: see Spills.h.
inline constexpr Cell HasSpills = Cell{1} << (ContextShift + ContextBits);
inline constexpr unsigned SlotShift = ContextShift + ContextBits + 1;
inline constexpr unsigned EpochShift = SlotShift + SlotBits;
/// The slot and the epoch, which together say who made the access and when.
inline constexpr Cell Stamp = ~Cell{0} << SlotShift;
static_assert(EpochShift + EpochBits == 64);

inline constexpr Cell MarkerBits = Bytes | Write | Plain;
/// In the first cell of a new heap block's granules, until their first access.
/// It has the context and stamp of the allocation, which counts as a write. As
/// an ordinary cell it would cover the real first write, and reports would lack
/// that.
inline constexpr Cell AllocatedMarker = 0x100;
/// In the first cell of freed memory, with the context and stamp of the free.
inline constexpr Cell FreedMarker = 0x200;
/// In the first cell of the granule before a heap block, with the context and
/// stamp of the allocation.
inline constexpr Cell BlockMarker = 0x300;

constexpr bool is(Cell Value, Cell Marker) {
  return (Value & MarkerBits) == Marker;
}
constexpr ContextIndex where(Cell Value) {
  return (Value >> ContextShift) & ((1U << ContextBits) - 1);
}
constexpr Slot slot(Cell Value) {
  return Slot((Value >> SlotShift) & ((1U << SlotBits) - 1));
}
constexpr Epoch epoch(Cell Value) { return Value >> EpochShift; }
constexpr Cell stamp(Slot Of, Epoch When) {
  return Cell(Of) << SlotShift | Cell{When} << EpochShift;
}
} // namespace cell

using format::GranuleSize;

struct alignas(16) Granule {
  Cell Cells[2];
};

/// 0 if either cell already records the access `Wanted`: it has the same stamp,
/// at least the same bytes, and is a write or plain if `Wanted` is. There is no
/// branch, since the processor cannot predict which cell matches.
IMPACT_INLINE Cell differences(Cell First, Cell Second, Cell Wanted) {
  Cell Compared = cell::Stamp | Wanted;
  return min((First ^ Wanted) & Compared, (Second ^ Wanted) & Compared);
}
IMPACT_INLINE Cell differences(const Granule &Shadow, Cell Wanted) {
  return differences(loadRelaxed(Shadow.Cells[0]), loadRelaxed(Shadow.Cells[1]),
                     Wanted);
}

IMPACT_INLINE bool covers(Cell First, Cell Second, Cell Wanted) {
  return differences(First, Second, Wanted) == 0;
}
IMPACT_INLINE bool covers(const Granule &Shadow, Cell Wanted) {
  return differences(Shadow, Wanted) == 0;
}

/// The planes of so many bytes of memory: see Spills.h. A table of these comes
/// before a region's granules.
inline constexpr size_t SpillBlockSize = 2048;
struct SpillBlock {
  uint32_t InUse, WithWrites;
  Cell *Cells[17];
};

using format::RegionBits;
inline constexpr size_t RegionSize = size_t{1} << RegionBits;
static_assert(RegionBits + format::RegionNumberBits == AddressBits);

/// See observe/behaviours/Writers.h. A region's granules are followed by a
/// Writer for each word, and then by a table that leads to the Writers of
/// single bytes. Few words are ever split into bytes, so those are reserved in
/// pieces.
using Writer = uint32_t;
inline constexpr size_t WordSize = 4, BytesPerPiece = size_t{1} << 18;

struct ShadowState {
  /// By format::regionNumber: how far its granules lie from this table, or 0.
  /// Null while neither the cells nor the writers are kept.
  intptr_t *Regions;
  bool KeepsCells, KeepsWriters;
  /// The large blocks in quarantine, which have no marks in their cells, all
  /// lie within this range. See detect/Heap.h.
  uintptr_t LargeFreedStart, LargeFreedSpan;
};

extern ShadowState ShadowMemory;

void startShadow();
Granule *addShadowRegion(uintptr_t Address);
Writer *addByteWriters(Writer *&Piece);

/// The first granule of the address's region, or null if that has no shadow.
IMPACT_INLINE Granule *findRegion(uintptr_t Address) {
  intptr_t Distance =
      loadRelaxed(ShadowMemory.Regions[format::regionNumber(Address)]);
  if (Distance == 0)
    return nullptr;
  uintptr_t Region = addressOf(ShadowMemory.Regions) + Distance;
  if (Region == 0)
    __builtin_unreachable();
  return reinterpret_cast<Granule *>(Region);
}

IMPACT_INLINE SpillBlock **spillTableOf(Granule *Region) {
  return reinterpret_cast<SpillBlock **>(Region) - RegionSize / SpillBlockSize;
}

IMPACT_INLINE size_t granuleIndex(uintptr_t Address) {
  return Address % RegionSize / GranuleSize;
}
/// Granules are adjacent up to the next multiple of RegionSize.
IMPACT_INLINE Granule &shadowOf(uintptr_t Address) {
  Granule *Region = findRegion(Address);
  if (IMPACT_UNLIKELY(!Region))
    Region = addShadowRegion(Address);
  return Region[granuleIndex(Address)];
}

/// Whether the address lies in the marked part of a freed block.
IMPACT_INLINE bool isMarkedFreed(uintptr_t Address) {
  const Granule *Region = ShadowMemory.Regions ? findRegion(Address) : nullptr;
  return Region &&
         cell::is(Region[granuleIndex(Address)].Cells[0], cell::FreedMarker);
}

/// The shadow of the allocator's own 8 bytes before a heap block. Its first
/// cell is the BlockMarker. Its second is the size while the block is live or
/// in quarantine, and then the FreedMarker.
IMPACT_INLINE Granule &headerOf(uintptr_t Block) {
  return shadowOf(Block - GranuleSize);
}

IMPACT_INLINE Writer *writersOf(Granule *Region) {
  return reinterpret_cast<Writer *>(Region + RegionSize / GranuleSize);
}
IMPACT_INLINE Writer &wordWriter(Granule *Region, uintptr_t Address) {
  return writersOf(Region)[Address % RegionSize / WordSize];
}
/// A byte's writer is only valid while its word is split, so it never needs
/// clearing.
IMPACT_INLINE Writer &byteWriter(Granule *Region, uintptr_t Address) {
  Writer *&Entry = reinterpret_cast<Writer **>(
      writersOf(Region) +
      RegionSize / WordSize)[Address % RegionSize / BytesPerPiece];
  Writer *Piece = loadRelaxed(Entry);
  if (IMPACT_UNLIKELY(!Piece))
    Piece = addByteWriters(Entry);
  return Piece[Address % BytesPerPiece];
}

/// So many bytes of the program's have a huge page of granules.
inline constexpr size_t BytesPerHugePage =
    HugePageSize / format::ShadowBytesPerByte;
/// Most of the memory that begins in this range will be accessed. Its shadow
/// gets huge pages, which spare the processor a second walk of the page tables.
void expectDenseUse(uintptr_t Start, size_t Size);

/// Empties the granules that the range touches.
void clearShadow(uintptr_t Start, size_t Size);
/// Forgets the accesses to exactly these bytes.
void clearBytes(uintptr_t Start, size_t Size);

} // namespace impact::rt

#endif
