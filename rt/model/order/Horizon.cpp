#include "model/order/Horizon.h"

namespace impact::rt {

Epoch Horizon[1U << SlotBits];

void refreshHorizon(Task &Self) {
  // It reads every thread's clock, so its cost must be spread over many calls.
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
    // One that is joining does nothing meanwhile, and then knows at least what
    // the joined thread does. A thread's own current epoch is not over.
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
