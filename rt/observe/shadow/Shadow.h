// Shadow memory: for each 8 bytes of the program's, two cells that describe
// earlier accesses, and for each 4 their last writer. It is found through a
// table, so no address is fixed. Memory that is not in use has empty shadow:
// whoever ends a use clears it.
#ifndef IMPACT_RT_OBSERVE_SHADOW_SHADOW_H
#define IMPACT_RT_OBSERVE_SHADOW_SHADOW_H

#include "model/Contexts.h"
#include "model/order/VectorClock.h"

namespace impact::rt {

/// From the low bits: the bytes touched (8), Write, Plain, context, Merged,
/// slot and epoch. With no bytes, Write and Plain say which kind of marker it
/// is.
using Cell = uint64_t;

namespace cell {
inline constexpr Cell Bytes = 0xff;
inline constexpr Cell Write = 0x100;
/// Not atomic.
inline constexpr Cell Plain = 0x200;
inline constexpr unsigned ContextShift = 10;
/// It stands for several accesses of one epoch, and has the context of one.
inline constexpr Cell Merged = Cell{1} << (ContextShift + ContextBits);
inline constexpr unsigned SlotShift = ContextShift + ContextBits + 1;
inline constexpr unsigned EpochShift = SlotShift + SlotBits;
/// Slot and epoch.
inline constexpr Cell Stamp = ~Cell{0} << SlotShift;
static_assert(EpochShift + EpochBits == 64);

inline constexpr Cell MarkerBits = Bytes | Write | Plain;
/// In the second cell: the rest is the address of an Overflow.
inline constexpr Cell OverflowMarker = 0x100;
/// In the first cell, with the context and stamp of the free.
inline constexpr Cell FreedMarker = 0x200;
/// In the first cell of the granule before a heap block, likewise.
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

inline constexpr size_t GranuleSize = 8;

struct alignas(16) Granule {
  Cell Cells[2];
};

/// Takes the place of the second cell when two are not enough. It is a column
/// of a table whose rows lie in different cache lines, so that readers which
/// keep to their own cells do not slow each other.
class Overflow {
public:
  static constexpr size_t Size = 8, Columns = 48;
  static constexpr size_t TableBytes = (Size + 2) * Columns * sizeof(Cell);

  Cell &operator[](size_t Row) { return (&Top)[Row * Columns]; }
  /// Nonzero once any of its cells has been a write.
  Cell &heldWrite() { return (*this)[Size]; }
  /// Apart from the cells, which a thread that races with a free may still
  /// write.
  Cell &nextSpare() { return (*this)[Size + 1]; }
  void put(Cell &Place, Cell Value) {
    if (Value & cell::Write)
      storeRelaxed(heldWrite(), 1);
    storeRelaxed(Place, Value);
  }

private:
  Cell Top;
};

inline Overflow *overflowOf(Cell Second) {
  return cell::is(Second, cell::OverflowMarker)
             ? reinterpret_cast<Overflow *>(Second >> cell::ContextShift)
             : nullptr;
}

inline constexpr unsigned RegionBits = 24;
inline constexpr size_t RegionSize = size_t{1} << RegionBits;
inline constexpr size_t RegionCount = size_t{1} << (AddressBits - RegionBits);

/// See observe/behaviours/Writers.h. A region's granules are followed by a
/// Writer for each word, and then by one for each byte.
using Writer = uint32_t;
inline constexpr size_t WordSize = 4;

struct ShadowState {
  /// By address. Null while neither the cells nor the writers are kept.
  Granule **Regions;
  bool KeepsCells, KeepsWriters;
  /// The large blocks in quarantine, which have no marks in their cells, all
  /// lie within this range. See detect/Heap.h.
  uintptr_t LargeFreedStart, LargeFreedSpan;
  /// Under allocatorLock().
  Overflow *SpareOverflows;
};

extern ShadowState ShadowMemory;

void startShadow();
Granule *addShadowRegion(uintptr_t Address);

IMPACT_INLINE Granule *&regionOf(uintptr_t Address) {
  return ShadowMemory.Regions[(Address >> RegionBits) % RegionCount];
}
IMPACT_INLINE size_t granuleIndex(uintptr_t Address) {
  return Address % RegionSize / GranuleSize;
}
/// Granules are adjacent up to the next multiple of RegionSize.
IMPACT_INLINE Granule &shadowOf(uintptr_t Address) {
  Granule *Region = loadRelaxed(regionOf(Address));
  if (IMPACT_UNLIKELY(!Region))
    Region = addShadowRegion(Address);
  return Region[granuleIndex(Address)];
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
/// It counts only while the word is split, so it is never cleared.
IMPACT_INLINE Writer &byteWriter(Granule *Region, uintptr_t Address) {
  return writersOf(Region)[RegionSize / WordSize + Address % RegionSize];
}

/// Calls `Use` for each earlier access in the granule.
template <typename Function>
IMPACT_INLINE void forEachCell(const Granule &Shadow, Function Use) {
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  Use(loadRelaxed(Shadow.Cells[0]));
  if (Overflow *More = overflowOf(Second))
    for (size_t Row = 0; Row < Overflow::Size; ++Row)
      Use(loadRelaxed((*More)[Row]));
  else
    Use(Second);
}

/// Moves the second cell into a new Overflow, unless another thread was first.
Overflow &addOverflow(uintptr_t Address);
void dropOverflow(Granule &Shadow);

/// Empties the granules that the range touches.
void clearShadow(uintptr_t Start, size_t Size);

} // namespace impact::rt

#endif
