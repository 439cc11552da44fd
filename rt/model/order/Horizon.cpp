#include "model/order/Horizon.h"

namespace impact::rt {

Epoch Horizon[1U << SlotBits];

void refreshHorizon(const Thread &Self) {
  // It reads every thread's clock, so its cost must be spread over many calls.
  static IMPACT_THREAD_LOCAL uint64_t Credit, EventsAtRefresh;
  uint64_t Cost = uint64_t{seatsInUse()} * Self.Clock.width();
  bool MayHaveMoved = EventsAtRefresh != Self.EventCount;
  if (Credit += MayHaveMoved ? 16 : 1; Credit < Cost * 16 && EventsAtRefresh)
    return;
  Credit = 0;
  EventsAtRefresh = Self.EventCount;

  Locked Guard(threadsLock());
  for (uint32_t Index = 0; Index < Self.Clock.width(); ++Index) {
    Epoch Known = Self.Clock.get(Slot{Index});
    // One that is joining does nothing meanwhile, and then knows at least what
    // the joined thread does. A thread's own current epoch is not over.
    for (const Thread *Other : liveThreads())
      if (!(loadRelaxed(Other->Blocked) && Other->Next.What == Action::Join))
        Known = min(Known, Other->Clock.get(Slot{Index}) -
                               (Other->ClockSlot == Slot{Index} &&
                                Other->Clock.get(Slot{Index}) > 0));
    if (Known > Horizon[Index])
      storeRelaxed(Horizon[Index], Known);
  }
}

} // namespace impact::rt
