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

bool waitsBehindWriter(const Task &Waiter, const Task &Writer) {
  const Operation &Next = Waiter.Next;
  return Next.What == Action::LockShared && Next.Sync->Lock.hasQueue() &&
         Writer.Next.What == Action::Lock && Writer.Next.Sync == Next.Sync;
}

static bool waitsForAny(const Task &Waiter, const Vector<Task *> &Others) {
  const Operation &Next = Waiter.Next;
  if (format::isLockAcquisition(Next.What) && Next.Sync->Lock.WasHeldAtFork &&
      Waiter.Schedule.Waiting.has(Wait::Outside))
    return false;
  for (const Task *Other : Others)
    if (Next.What == Action::Join ? Next.Peer == Other
                                  : blockingAcquisition(*Other, Waiter) != 0 ||
                                        waitsBehindWriter(Waiter, *Other))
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
