// Further cells for a granule whose own two are not enough.
//
// They lie in *planes*. A plane has one cell for each granule of a block of
// memory, and is allocated when it is first needed. So data that three threads
// read costs one more cell for each granule, and each of many readers can keep
// to planes of its own, where it does not slow the others.
//
// A granule's spilled cells count only while it has cell::HasSpills. They are
// emptied when it gets that mark, so nothing else ever has to clear them.
#ifndef IMPACT_RT_OBSERVE_SHADOW_SPILLS_H
#define IMPACT_RT_OBSERVE_SHADOW_SPILLS_H

#include "observe/shadow/Shadow.h"

namespace impact::rt {

/// The spilled cells of one granule. Thread-safe, as far as the shadow is.
class Spills {
public:
  /// More than a granule has bytes, so the latest write of each has room.
  static constexpr unsigned Planes = sizeof(SpillBlock::Cells) / sizeof(Cell *);

  /// An access goes to plane 0 if it can, so that few planes are needed. Next
  /// comes this one: each slot has one for each half of a granule.
  static unsigned homeOf(Cell Made) {
    return 1 + uint32_t(cell::slot(Made)) % (Planes / 2) * 2 +
           ((Made & 0x0f) == 0);
  }

  /// The address must have its shadow.
  IMPACT_INLINE explicit Spills(uintptr_t Address)
      : Column(Address % SpillBlockSize / GranuleSize) {
    Block *&Entry = spillTableOf(
        findRegion(Address))[Address % RegionSize / SpillBlockSize];
    if (Own = loadAcquire(Entry); IMPACT_UNLIKELY(!Own))
      Own = addBlock(Entry);
  }

  // These two have a bit for each plane.
  uint32_t inUse() const { return loadAcquire(Own->InUse); }
  /// Those in which some granule of the block has had a write.
  uint32_t withWrites() const { return loadAcquire(Own->WithWrites); }

  /// The plane must be in use.
  Cell &operator[](unsigned Plane) const { return Own->Cells[Plane][Column]; }
  IMPACT_INLINE Cell cellOrEmpty(unsigned Plane) const {
    return inUse() >> Plane & 1 ? loadRelaxed((*this)[Plane]) : 0;
  }
  /// Whether one of the cells that the access would go to has it already.
  IMPACT_INLINE bool probablyCover(Cell Wanted) const {
    return covers(cellOrEmpty(0), cellOrEmpty(homeOf(Wanted)), Wanted);
  }
  IMPACT_INLINE void put(unsigned Plane, Cell Value) const {
    if (IMPACT_UNLIKELY(
            !((Value & cell::Write ? withWrites() : inUse()) >> Plane & 1)))
      openPlane(Plane, Value & cell::Write);
    storeRelaxed((*this)[Plane], Value);
  }

  /// Calls `Use` with the number of each plane in the set.
  template <typename Function>
  IMPACT_INLINE static void forEach(uint32_t Set, Function Use) {
    for (; Set != 0; Set &= Set - 1)
      Use(__builtin_ctz(Set));
  }

private:
  using Block = SpillBlock;
  static Block *addBlock(Block *&Entry);
  void openPlane(unsigned Plane, bool ForWrite) const;

  Block *Own;
  size_t Column;
};

/// Calls `Use` for each earlier access in the granule of `Address`.
template <typename Function>
IMPACT_INLINE void forEachCell(const Granule &Shadow, uintptr_t Address,
                               Function Use) {
  Cell Second = loadRelaxed(Shadow.Cells[1]);
  Use(loadRelaxed(Shadow.Cells[0]));
  Use(Second & ~cell::HasSpills);
  if (IMPACT_UNLIKELY(Second & cell::HasSpills)) {
    Spills More(Address);
    Spills::forEach(
        More.inUse(), [&](unsigned Plane) __attribute__((always_inline)) {
          Use(loadRelaxed(More[Plane]));
        });
  }
}

} // namespace impact::rt

#endif
