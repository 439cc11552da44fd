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

/// Returns whether another thread has touched any of the bytes.
bool checkAccess(Thread &Self, const Access &Made);
/// The same, for the hooks.
IMPACT_INLINE bool checkAccessInline(Thread &Self, const Access &Made);
/// Checks the bytes as a write, and marks them as freed.
void checkFree(Thread &Self, const Access &Made);

} // namespace impact::rt

#endif
