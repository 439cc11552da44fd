#include "engine/execution/WaitQueue.h"

namespace impact::rt {

void Waiter::join(WaitQueue &Joined) {
  Queue = &Joined;
  Next = exchange(Joined.First, this);
  ++Joined.Sleepers;
}

void Waiter::leave() {
  if (!Queue)
    return;
  for (Waiter **Link = &Queue->First; *Link; Link = &(*Link)->Next)
    if (*Link == this) {
      *Link = Next;
      --Queue->Sleepers;
      break;
    }
  Queue = nullptr;
}

Wait Waiter::untilWoken(uint64_t Deadline, uint8_t Flags) const {
  auto IsWoken = [](const Wait &Until) {
    return !static_cast<const Waiter *>(Until.Subject)->Queue;
  };
  return {IsWoken, this, 0, Deadline, Flags};
}

unsigned moveWaiters(WaitQueue &From, WaitQueue &To, unsigned Count) {
  Count = min(Count, From.Sleepers);
  for (unsigned Moved = 0; Moved < Count; ++Moved) {
    Waiter *Oldest = From.First;
    while (Oldest->Next)
      Oldest = Oldest->Next;
    Oldest->leave();
    Oldest->join(To);
  }
  return Count;
}

} // namespace impact::rt
