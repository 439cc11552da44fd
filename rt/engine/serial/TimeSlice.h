// Counts plain accesses. A task yields when it has made a slice's worth, in
// case it waits in a loop for a plain variable. Only the thread that has the
// turn comes here.
#ifndef IMPACT_RT_ENGINE_SERIAL_TIMESLICE_H
#define IMPACT_RT_ENGINE_SERIAL_TIMESLICE_H

#include "platform/Compiler.h"

namespace impact::rt {

class TimeSlice {
public:
  static constexpr uint32_t Accesses = 50000;

  /// The next access ends the slice, so it must take the hook's slow path.
  IMPACT_INLINE bool isAtLastAccess() const { return AccessesLeft <= 1; }
  /// Any thread may ask.
  int32_t accessesLeft() const { return loadRelaxed(AccessesLeft); }
  IMPACT_INLINE void countSkipped(int32_t Count) { AccessesLeft -= Count; }
  IMPACT_INLINE void countAccess(uintptr_t Address) {
    Touched |= uint64_t{1} << (Address * 0x9e3779b97f4a7c15 >> 58);
    --AccessesLeft;
  }

  /// A loop over just a few addresses is a wait, not a computation.
  bool hasComputed() const {
    constexpr int AddressesOfASpin = 8;
    return __builtin_popcountl(Touched) > AddressesOfASpin;
  }

private:
  /// Signed, since a thread that is just losing the turn may count once more.
  int32_t AccessesLeft = Accesses;
  /// One bit for each address accessed in the slice, by hash.
  uint64_t Touched = 0;
};

} // namespace impact::rt

#endif
