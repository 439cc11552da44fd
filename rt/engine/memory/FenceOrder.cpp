#include "engine/memory/FenceOrder.h"

#include "model/order/Slots.h"

namespace impact::rt {

void FenceOrder::add(Task &Self, const VectorClock &AlsoSeen) {
  if (isExhausted())
    return;
  if (!Views) {
    Views = allocateZeroed<VectorClock>(ViewsKept);
    FenceSlot = reserveSlot();
  }
  const VectorClock &Earlier = Views[Latest % ViewsKept];
  VectorClock &View = Views[++Latest % ViewsKept];
  View.assign(Earlier);
  View.join(Self.Clock);
  View.join(AlsoSeen);
  follow(Self, Latest);
}

void FenceOrder::follow(Task &Self, uint32_t Fence) const {
  if (Fence > latestBefore(Self))
    Self.Clock.set(FenceSlot, Fence);
}

bool FenceOrder::shows(uint32_t Fence, const RecentStore &Store) const {
  if (Store.FirstFence != 0 && Store.FirstFence <= Fence)
    return true;
  if (Fence == 0 || Latest == 0)
    return false;
  uint32_t Oldest = Latest - min(Latest, ViewsKept - 1);
  return Store.isKnownTo(Views[min(max(Fence, Oldest), Latest) % ViewsKept]);
}

} // namespace impact::rt
