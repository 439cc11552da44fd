#include "model/order/Horizon.h"

namespace impact::rt {

Epoch Horizon[1U << SlotBits];

void refreshHorizon(Task &Self) {
  // A refresh reads every task's clock, so the calls save up credit for it. A
  // call earns 16 times as much if the task has had an event since the last
  // refresh, since the horizon has then more likely moved.
  uint64_t &Credit = Self.HorizonCredit,
           &EventsAtRefresh = Self.EventsAtHorizon;
  uint64_t Cost = uint64_t{Tasks.rowsInUse()} * Self.Clock.width();
  bool MayHaveMoved = EventsAtRefresh != Self.EventCount;
  if (Credit += MayHaveMoved ? 16 : 1; Credit < Cost * 16 && EventsAtRefresh)
    return;
  Credit = 0;
  EventsAtRefresh = Self.EventCount;

  Locked Guard(Tasks.Lock);
  for (uint32_t Index = 0; Index < Self.Clock.width(); ++Index) {
    Epoch Known = Self.Clock.get(Slot{Index});
    // A task that is blocked in a join is left out: it does nothing meanwhile,
    // and then acquires the clock of the joined task. A task's current epoch is
    // not over, so for its own slot the one before counts.
    for (const Task *Other : Tasks.live())
      if (!(loadRelaxed(Other->Blocked) && Other->Next.What == Action::Join))
        Known = min(Known, Other->Clock.get(Slot{Index}) -
                               (Other->ClockSlot == Slot{Index} &&
                                Other->Clock.get(Slot{Index}) > 0));
    if (Known > Horizon[Index])
      storeRelaxed(Horizon[Index], Known);
  }
}

} // namespace impact::rt
