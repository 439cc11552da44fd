// Checks accesses against the shadow memory and enters them there. Threads do
// this without locks: when two meet in one granule, a record may be lost, but
// none is invented.
#ifndef IMPACT_RT_DETECT_ACCESSES_H
#define IMPACT_RT_DETECT_ACCESSES_H

#include "core/Thread.h"
#include "detect/Shadow.h"

namespace impact::rt {

struct Access {
  uintptr_t Address;
  size_t Size;
  ContextIndex Where;
  /// cell::Write and cell::Plain.
  Cell Kind;
};

IMPACT_INLINE Cell stampOf(const Thread &Self) {
  return cell::stamp(Self.ClockSlot, Self.Clock.get(Self.ClockSlot));
}

IMPACT_INLINE Cell bytesOf(uintptr_t Start, size_t Size) {
  return ((Cell{1} << Size) - 1) << (Start % GranuleSize);
}

/// Whether either cell is of the same epoch as `Wanted`, and at least as
/// strong. It has no branch, since which of the two it is cannot be predicted.
IMPACT_INLINE bool covers(Cell First, Cell Second, Cell Wanted) {
  Cell Compared = cell::Stamp | Wanted;
  return min((First ^ Wanted) & Compared, (Second ^ Wanted) & Compared) == 0;
}

/// Returns whether another thread has touched any of the bytes.
bool checkAccess(Thread &Self, const Access &Made);
/// Checks the bytes as a write, and marks them as freed.
void checkFree(Thread &Self, const Access &Made);

} // namespace impact::rt

#endif
