#include "model/LockState.h"

#include "model/Settings.h"
#include "model/order/Slots.h"

namespace impact::rt {
namespace {

IMPACT_INLINE uint64_t saltOf(ContextIndex Where) {
  return (uint64_t{Where} << 32 | (Where * Where + 1)) * 0x94d049bb133111eb;
}

IMPACT_INLINE void forgetHeld(Task &Self, const SyncObject &Lock) {
  for (HeldLock *Held = Self.Held.end(); Held-- != Self.Held.begin();)
    if (Held->Lock == &Lock) {
      if (Settings.TracksOrder)
        logReleasedLock(Self, *Held);
      Self.Salt -= saltOf(Held->Where);
      return Self.Held.erase(Held);
    }
}

IMPACT_INLINE void noteAcquisition(Task &Self, const Operation &Done) {
  SyncObject &Object = *Done.Sync;
  bool Shared = Done.What == Action::LockShared;
  Object.Latest = {Self.Index, Done.Where};
  if (Shared) {
    ++Object.Lock.Readers;
  } else if (Object.Lock.isHeldBy(Self.Index) && Done.Reentrant) {
    ++Object.Lock.Depth;
  } else {
    // The real lock was free, so any holder on record is out of date.
    if (Object.Lock.Depth > 0)
      forgetHeld(Self, Object);
    Object.Lock.Depth = 1;
    Object.Lock.Readers = 0;
    Object.Lock.Holder = Object.Latest;
  }
  Self.Salt += saltOf(Done.Where);
  Self.Held.push({&Object, Done.Object, Done.Where,
                  Self.Clock.get(Self.ClockSlot), Shared, Done.IsAnnotated});
}

} // namespace

void setAsideAnnotatedLocks(Task &Self, Vector<HeldLock> &Into) {
  for (uint32_t Index = Self.Held.size(); Index-- > 0;)
    if (HeldLock &Held = Self.Held[Index]; Held.IsAnnotated) {
      Into.push(Held);
      Self.Salt -= saltOf(Held.Where);
      Self.Held.erase(&Held);
    }
}

void takeBackLocks(Task &Self, Vector<HeldLock> &From) {
  for (; !From.empty(); From.pop()) {
    HeldLock &Held = Self.Held.push(From.back());
    Held.Since = Self.Clock.get(Self.ClockSlot);
    Self.Salt += saltOf(Held.Where);
    if (!Held.Shared)
      Held.Lock->Lock.Holder.Thread = Self.Index;
  }
}

void updateLockState(Task &Self, Operation &Done) {
  SyncObject &Object = *Done.Sync;
  if (Done.Flags & Event::Failed) {
    Object.Lock.Contended |= format::isLockAcquisition(Done.What);
    return;
  }
  switch (Done.What) {
  case Action::Lock:
  case Action::LockShared:
    return noteAcquisition(Self, Done);
  case Action::Unlock:
  case Action::UnlockShared: {
    uint32_t &Count =
        Done.What == Action::Unlock ? Object.Lock.Depth : Object.Lock.Readers;
    Count -= Count > 0;
    // A task that spins on a try-lock may succeed now.
    Done.Changed |= Object.Lock.Contended;
    Object.Lock.Contended = false;
    return forgetHeld(Self, Object);
  }
  case Action::Initialise:
  case Action::Destroy:
    Object.Lock.Depth = Object.Lock.Readers = 0;
    Object.Lock.QueuedWriters = 0;
    Object.Lock.Holder = {Self.Index, Done.Where};
    Object.Lock.OrderNode = 0;
    Object.Latest = {};
    return forgetHeld(Self, Object);
  case Action::Wait:
    Object.Lock.Holder = {Self.Index, Done.Where};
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
