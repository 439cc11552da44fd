#include "model/WaitFor.h"

namespace impact::rt {

ContextIndex blockingAcquisition(const Task &Holder, const Task &Waiter) {
  const Operation &Next = Waiter.Next;
  if (!format::isLockAcquisition(Next.What))
    return 0;
  for (const HeldLock &Held : Holder.Held)
    if (Held.Lock == Next.Sync &&
        !(Held.Shared && Next.What == Action::LockShared))
      return Held.Where;
  return 0;
}

static bool waitsForAny(const Task &Waiter, const Vector<Task *> &Others) {
  for (const Task *Other : Others)
    if (Waiter.Next.What == Action::Join
            ? Waiter.Next.Peer == Other
            : blockingAcquisition(*Other, Waiter) != 0)
      return true;
  return false;
}

void keepCircularWaiters(Vector<Task *> &Blocked) {
  for (uint32_t Before = 0; Before != Blocked.size();) {
    Before = Blocked.size();
    for (uint32_t Index = Before; Index-- > 0;)
      if (!waitsForAny(*Blocked[Index], Blocked))
        Blocked.erase(&Blocked[Index]);
  }
}

} // namespace impact::rt
