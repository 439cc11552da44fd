#include "model/LockState.h"

#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"

namespace impact::rt {
namespace {

IMPACT_INLINE uint64_t saltOf(ContextIndex Where) {
  return (uint64_t{Where} << 32 | (Where * Where + 1)) * 0x94d049bb133111eb;
}

IMPACT_INLINE void forgetHeld(Thread &Self, const SyncObject &Lock) {
  for (HeldLock *Held = Self.Held.end(); Held-- != Self.Held.begin();)
    if (Held->Lock == &Lock) {
      if (TracksOrder)
        logReleasedLock(Self, *Held);
      Self.Salt -= saltOf(Held->Where);
      return Self.Held.erase(Held);
    }
}

IMPACT_INLINE void noteAcquisition(Thread &Self, const Operation &Done) {
  SyncObject &Lock = *Done.Sync;
  bool Shared = Done.What == Action::LockShared;
  Lock.Latest = {Self.Index, Done.Where};
  if (Shared) {
    ++Lock.Readers;
  } else if (Lock.Depth > 0 && Lock.Holder.Thread == Self.Index &&
             Done.Reentrant) {
    ++Lock.Depth;
  } else {
    // Any other holder is stale: the lock has plainly been free.
    if (Lock.Depth > 0)
      forgetHeld(Self, Lock);
    Lock.Depth = 1;
    Lock.Readers = 0;
    Lock.Holder = Lock.Latest;
  }
  Self.Salt += saltOf(Done.Where);
  Self.Held.push(
      {&Lock, Done.Object, Done.Where, Self.Clock.get(Self.ClockSlot), Shared});
}

} // namespace

void updateLockState(Thread &Self, Operation &Done) {
  SyncObject &Object = *Done.Sync;
  if (Done.Flags & Event::Failed) {
    Object.Contended |= format::isLockAcquisition(Done.What);
    return;
  }
  switch (Done.What) {
  case Action::Lock:
  case Action::LockShared:
    return noteAcquisition(Self, Done);
  case Action::Unlock:
  case Action::UnlockShared: {
    uint32_t &Count =
        Done.What == Action::Unlock ? Object.Depth : Object.Readers;
    Count -= Count > 0;
    // Whoever tried in vain has a reason to try again.
    Done.Changed |= Object.Contended;
    Object.Contended = false;
    return forgetHeld(Self, Object);
  }
  case Action::Initialise:
  case Action::Destroy:
    Object.Depth = Object.Readers = 0;
    Object.Latest = {};
    return forgetHeld(Self, Object);
  case Action::Wait:
    Object.Holder = {Self.Index, Done.Where};
    return;
  case Action::AtomicStore:
  case Action::AtomicUpdate:
  case Action::Signal:
  case Action::Broadcast:
  case Action::Post:
    Object.Latest = {Self.Index, Done.Where};
    return;
  default:
    return;
  }
}

} // namespace impact::rt
