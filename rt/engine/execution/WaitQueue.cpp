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
  unsigned Moved = 0;
  for (; Moved < Count && From.First && &From != &To; ++Moved) {
    Waiter &Sleeper = *From.First;
    Sleeper.leave();
    Sleeper.join(To);
  }
  return Moved;
}

} // namespace impact::rt
