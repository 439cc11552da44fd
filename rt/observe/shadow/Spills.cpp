#include "observe/shadow/Spills.h"

#include "platform/Memory.h"

namespace impact::rt {

/// Allocates zeroed items for `Entry`, unless another thread has just done so.
template <typename T> static T *fillEntry(T *&Entry, size_t Count) {
  T *Fresh = allocateZeroed<T>(Count), *Existing = nullptr;
  if (compareExchange(Entry, Existing, Fresh))
    return Fresh;
  deallocate(Fresh, Count * sizeof(T));
  return Existing;
}

IMPACT_NOINLINE SpillBlock *Spills::addBlock(Block *&Entry) {
  return fillEntry(Entry, 1);
}

IMPACT_NOINLINE void Spills::openPlane(unsigned Plane, bool ForWrite) const {
  if (!loadAcquire(Own->Cells[Plane]))
    fillEntry(Own->Cells[Plane], SpillBlockSize / GranuleSize);
  __atomic_fetch_or(&Own->InUse, 1U << Plane, __ATOMIC_RELEASE);
  if (ForWrite)
    __atomic_fetch_or(&Own->WithWrites, 1U << Plane, __ATOMIC_RELEASE);
}

} // namespace impact::rt
