#include "engine/memory/Strengthening.h"

#include "platform/TextView.h"

namespace impact::rt {

using format::MemoryOrder;

void Strengthenings::read(const char *Option) {
  BySite.release();
  for (TextView Items(Option); Items.Size > 0;) {
    TextView Item = Items.take('+');
    uint64_t Site = 0, Order = 0;
    if (Item.take('/').toNumber(Site, 16) && Site != 0 &&
        Item.take('/').toNumber(Order, 16) &&
        Order <= uint64_t(MemoryOrder::Sequential))
      BySite[Site] = {MemoryOrder(Order), Item.is("1")};
  }
}

Strengthening Strengthenings::at(ContextIndex Where) const {
  for (; Where != 0; Where = context(Where).Parent)
    if (const Strengthening *Found = BySite.find(context(Where).Site))
      return *Found;
  return {};
}

void Strengthenings::applyToAtomic(Task &Self) const {
  auto [Order, IsStrong] = at(Self.Next.Where);
  Self.Next.Order = joinOrders(Self.Next.Order, Order);
  Self.Atomic.FailureOrder =
      joinOrders(Self.Atomic.FailureOrder, withoutRelease(Order));
  if (IsStrong)
    Self.Atomic.Traits &= ~format::WeakExchange;
}

void Strengthenings::applyToFence(Operation &Fence) const {
  Fence.Order = joinOrders(Fence.Order, at(Fence.Where).Order);
}

} // namespace impact::rt
