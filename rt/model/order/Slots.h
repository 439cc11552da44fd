// Gives threads their places in vector clocks, and remembers who had each and
// which locks it held, so that a slot and an epoch identify an earlier access.
#ifndef IMPACT_RT_MODEL_ORDER_SLOTS_H
#define IMPACT_RT_MODEL_ORDER_SLOTS_H

#include "model/TaskTable.h"

namespace impact::rt {

void startSlots();

/// Picks a slot for a thread whose clock is otherwise complete.
void assignSlot(Task &Newcomer);
void vacateSlot(Task &Ended);
SpinLock &slotsLock();

/// Begins the thread's next epoch.
IMPACT_INLINE void tick(Task &Self) {
  Epoch Next = Self.Clock.get(Self.ClockSlot) + 1;
  if (IMPACT_LIKELY(Next < (1U << EpochBits) - 1))
    return Self.Clock.set(Self.ClockSlot, Next);
  assignSlot(Self);
}

ThreadIndex occupantOf(Slot Of, Epoch When);

/// Keeps memory from growing with the schedules of an in-process search. There
/// must be one thread.
void forgetEarlierOccupants();

void logReleasedLock(const Task &Self, const HeldLock &Released);
/// Appends the locks held in that epoch. False if it is too long ago to tell.
bool listLocksHeld(Slot Of, Epoch When, Vector<HeldLock> &Out);

} // namespace impact::rt

#endif
