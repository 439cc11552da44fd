#include "engine/Fibers.h"

#include "engine/Events.h"
#include "engine/Modes.h"
#include "model/LockState.h"
#include "model/order/HappensBefore.h"
#include "model/order/Slots.h"

namespace impact::rt {

Fiber &createFiber(Task &Self, uintptr_t StackStart, uintptr_t StackEnd) {
  BusyScope Busy(Self);
  Fiber &Added =
      Fibers.add(Self, callerContext(*Self.Cache), StackStart, StackEnd);
  if (Settings.TracksOrder) {
    Added.Clock.assign(Self.Clock);
    tick(Self);
    refreshFastStamp(Self);
  }
  return Added;
}

void switchToFiber(Task &Self, Fiber &Target, bool Orders) {
  BusyScope Busy(Self);
  Fibers.ownFiberOf(Self);
  Fiber &Left = *Self.Running;
  if (&Left == &Target)
    return;
  Left.Regions = Self.exchangeNesting(Target.Regions);
  setAsideAnnotatedLocks(Self, Left.Held);

  Self.Running = &Target;
  Target.HasRun = Target.IsRunning = true;
  Self.Calls = Target.Calls;
  setCurrentCalls(*Target.Calls);
  if (Settings.TracksOrder) {
    // Whatever the program announces, one processor runs both fibers.
    if (!Orders)
      noteUnseenCode(Self);
    switchOrder(Self, Left, Orders);
    if (!Orders)
      noteUnseenCode(Self);
    refreshFastStamp(Self);
  }
  takeBackLocks(Self, Target.Held);
  Fibers.suspend(Left);
}

void leaveFibers(Task &Self) {
  if (!Self.OwnFiber)
    return;
  switchToFiber(Self, *Self.OwnFiber);
  BusyScope Busy(Self);
  Fibers.suspend(*Self.OwnFiber);
  Fibers.retire(*Self.OwnFiber);
  Self.Running = Self.OwnFiber = nullptr;
}

void noteNewStack(uintptr_t Start, uintptr_t End) {
  Task *Self = loadRelaxed(Fibers.AreAnnounced) ? nullptr : enterRuntime();
  if (!Self || Start >= End)
    return;
  BusyScope Busy(*Self);
  // Both the plugin's hook and an interceptor may tell of one stack.
  if (const Fiber *Known = Fibers.findByStack(End - 1);
      !Known || Known->HasRun || Known->StackEnd != End)
    createFiber(*Self, Start, End);
}

void noteStackPointer(uintptr_t Pointer) {
  if (Fibers.isEmpty() || loadRelaxed(Fibers.AreAnnounced))
    return;
  Task *Self = enterRuntime();
  if (!Self)
    return;
  BusyScope Busy(*Self);
  Fibers.ownFiberOf(*Self);
  if (Fiber *Owner = Fibers.findByStack(Pointer))
    switchToFiber(*Self, *Owner);
}

} // namespace impact::rt
