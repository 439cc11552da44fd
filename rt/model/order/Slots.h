// Gives each task a slot, which is its index in vector clocks. Remembers which
// task owned each slot when, and which locks it held, so that a slot and an
// epoch are enough to report an earlier access.
#ifndef IMPACT_RT_MODEL_ORDER_SLOTS_H
#define IMPACT_RT_MODEL_ORDER_SLOTS_H

#include "model/Fiber.h"
#include "model/TaskTable.h"

namespace impact::rt {

void startSlots();

/// Picks a slot for a task whose clock is otherwise complete.
void assignSlot(Task &Newcomer);
/// Takes a slot that no task will have, for a number that clocks are to carry.
Slot reserveSlot();
void vacateSlot(Task &Ended);
SpinLock &slotsLock();

/// Begins the task's next epoch.
IMPACT_INLINE void tick(Task &Self) {
  Epoch Next = Self.Clock.get(Self.ClockSlot) + 1;
  if (IMPACT_LIKELY(Next < (1U << EpochBits) - 1))
    return Self.Clock.set(Self.ClockSlot, Next);
  assignSlot(Self);
}

ThreadIndex slotOwnerAt(Slot Of, Epoch When);

/// Keeps memory from growing with the schedules of an in-process search. There
/// must be one thread.
void forgetEarlierSlotOwners();

/// The task has begun an epoch with another fiber.
void logFiber(const Task &Self);
/// The number is 0 if no fiber ran in that epoch, or it is too long ago to
/// tell.
FiberIdentity fiberAt(Slot Of, Epoch When);

void logReleasedLock(const Task &Self, const HeldLock &Released);
/// Appends the locks held in that epoch. False if it is too long ago to tell.
bool listLocksHeld(Slot Of, Epoch When, Vector<HeldLock> &Out);

} // namespace impact::rt

#endif
