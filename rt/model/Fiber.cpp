#include "model/Fiber.h"

#include "platform/Sorting.h"

namespace impact::rt {

constinit FiberTable Fibers;

uint32_t FiberTable::firstEndingAfter(uintptr_t Address) const {
  return partitionPoint(
      ByStack, [&](const Fiber *Each) { return Each->StackEnd <= Address; });
}

Fiber &FiberTable::take() {
  if (Spare.empty())
    return *allocateZeroed<Fiber>();
  Fiber &Reused = *Spare.back();
  Spare.pop();
  Reused = {.Clock = Reused.Clock, .Held = Reused.Held};
  Reused.Clock.clear();
  Reused.Held.clear();
  return Reused;
}

// Nothing tells that a fiber has ended, so it stays until its stack is reused.
// But a stack may also be a local variable of the fiber that creates it.
void FiberTable::list(Fiber &Added, const Fiber *Enclosing) {
  for (uint32_t Index = firstEndingAfter(Added.StackStart);
       Index < ByStack.size() && ByStack[Index]->StackStart < Added.StackEnd;) {
    Fiber &Older = *ByStack[Index];
    if (Older.StackEnd > Added.StackEnd &&
        (&Older == Enclosing || Older.Identity.Number == 0))
      ++Index;
    else
      retireLocked(Older);
  }
  insertAt(ByStack, firstEndingAfter(Added.StackEnd), &Added);
}

Fiber &FiberTable::ownFiberOf(Task &Self) {
  if (Self.OwnFiber)
    return *Self.OwnFiber;
  Locked Guard(Lock);
  Fiber &Own = take();
  Own.Calls = &__impact_calls;
  Own.StackStart = Self.StackStart;
  Own.StackEnd = Self.StackStart + Self.StackSize;
  Own.HasRun = Own.IsRunning = true;
  list(Own, nullptr);
  return *(Self.Running = Self.OwnFiber = &Own);
}

Fiber &FiberTable::add(Task &Creator, ContextIndex Where, uintptr_t StackStart,
                       uintptr_t StackEnd) {
  ownFiberOf(Creator);
  Locked Guard(Lock);
  Fiber &Added = take();
  Added.Identity = {fetchAdd(Created, 1) + 1, Where, nullptr};
  Added.StackStart = StackStart;
  Added.StackEnd = StackEnd;
  if (StackEnd != 0)
    list(Added, Creator.Running);
  // A call stack is never freed: a function that began between an announcement
  // and the real switch writes to that of the wrong fiber.
  if (SpareCalls.empty())
    SpareCalls.push(allocateZeroed<format::CallStack>());
  Added.Calls = SpareCalls.back();
  SpareCalls.pop();
  Added.Calls->Depth = 0;
  return Added;
}

void FiberTable::recycle(Fiber &Gone) {
  if (Gone.Identity.Number != 0)
    SpareCalls.push(Gone.Calls);
  Spare.push(&Gone);
}

void FiberTable::retireLocked(Fiber &Gone) {
  if (exchange(Gone.IsRetired, true))
    return;
  for (uint32_t Index = firstEndingAfter(Gone.StackEnd - 1);
       Index < ByStack.size(); ++Index)
    if (ByStack[Index] == &Gone) {
      ByStack.erase(&ByStack[Index]);
      break;
    }
  // A thread keeps its own fiber's record until it ends.
  if (!Gone.IsRunning && Gone.Identity.Number != 0)
    recycle(Gone);
}

void FiberTable::retire(Fiber &Gone) {
  Locked Guard(Lock);
  retireLocked(Gone);
  if (Gone.Identity.Number == 0 && !Gone.IsRunning)
    recycle(Gone);
}

void FiberTable::suspend(Fiber &Left) {
  Locked Guard(Lock);
  if (exchange(Left.IsRunning, false) && Left.IsRetired &&
      Left.Identity.Number != 0)
    recycle(Left);
}

Fiber *FiberTable::findByStack(uintptr_t Address) {
  Locked Guard(Lock);
  for (uint32_t Index = firstEndingAfter(Address); Index < ByStack.size();
       ++Index)
    if (ByStack[Index]->StackStart <= Address)
      return ByStack[Index];
  return nullptr;
}

} // namespace impact::rt
