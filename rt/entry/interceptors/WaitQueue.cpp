#include "entry/interceptors/WaitQueue.h"

#include "engine/Dispatch.h"
#include "engine/Outside.h"
#include "engine/Spin.h"
#include "engine/Time.h"
#include "policy/Script.h"

namespace impact::rt {
namespace {

void dequeue(Waiter &Sleeper) {
  if (!Sleeper.Queue)
    return;
  for (Waiter **Link = &Sleeper.Queue->Waiters; *Link; Link = &(*Link)->Next)
    if (*Link == &Sleeper) {
      *Link = Sleeper.Next;
      --Sleeper.Queue->Sleepers;
      break;
    }
  Sleeper.Queue = nullptr;
}

/// Lower goes first. Ties are the seed's to break.
uint64_t wakeRank(const Waiter &Sleeper) {
  const format::ScriptStep *Step = upcomingWake(*Sleeper.Who);
  return Step && !(Step->Flags & (Event::Failed | Event::Spurious))
             ? Step->Position
             : UINT64_MAX;
}

Waiter *chooseWaiter(Thread &Self, const SyncObject &Queue, uint32_t Bits,
                     bool AnyWillDo) {
  Waiter *Chosen = nullptr;
  uint64_t Best = UINT64_MAX, Ties = 0;
  for (Waiter *Sleeper = Queue.Waiters; Sleeper; Sleeper = Sleeper->Next) {
    if (!(Sleeper->Bits & Bits))
      continue;
    if (AnyWillDo)
      return Sleeper;
    uint64_t Rank = wakeRank(*Sleeper);
    Ties = Rank < Best ? 0 : Ties;
    Best = min(Best, Rank);
    if (Rank == Best && Self.Chance.below(++Ties) == 0)
      Chosen = Sleeper;
  }
  return Chosen;
}

} // namespace

void enqueue(Waiter &Sleeper, SyncObject &Queue) {
  Sleeper.Queue = &Queue;
  Sleeper.Next = exchange(Queue.Waiters, &Sleeper);
  ++Queue.Sleepers;
}

WaitResult awaitWake(Waiter &Sleeper, Operation &Wake, uint64_t Deadline,
                     uint8_t Flags, bool IsShared) {
  auto IsWoken = [](const Wait &Until) {
    return !static_cast<const Waiter *>(Until.Subject)->Queue;
  };
  bool Polls = IsShared && outsideSetsPace();
  Wait Until{IsWoken, &Sleeper, 0,
             Polls ? min(Deadline, virtualNow() + Millisecond) : Deadline,
             Flags};
  WaitResult Result = approachUncancelled(*Sleeper.Who, Wake, &Until);
  dequeue(Sleeper);
  if (Result == WaitResult::TimedOut && Until.Deadline < Deadline)
    Result = WaitResult::Spurious;
  Wake.Cause = Sleeper.Cause;
  Wake.Argument = Sleeper.CausePosition;
  if (Result != WaitResult::Ready)
    Wake.Flags |=
        Result == WaitResult::TimedOut ? Event::Failed : Event::Spurious;
  return Result;
}

unsigned commitAndWake(Thread &Self, Operation &Signal, unsigned Count,
                       uint32_t Bits) {
  commit(Self, Signal);
  BusyScope Busy(Self);
  unsigned Woken = 0;
  for (bool All = Count >= Signal.Sync->Sleepers; Woken < Count; ++Woken) {
    Waiter *Sleeper = chooseWaiter(Self, *Signal.Sync, Bits, All);
    if (!Sleeper)
      break;
    dequeue(*Sleeper);
    Sleeper->Cause = {Self.Index, Signal.Where};
    Sleeper->CausePosition = Signal.Position;
    noteProgress();
  }
  return Woken;
}

unsigned moveWaiters(SyncObject &From, SyncObject &To, unsigned Count) {
  unsigned Moved = 0;
  for (; Moved < Count && From.Waiters && &From != &To; ++Moved) {
    Waiter &Sleeper = *From.Waiters;
    dequeue(Sleeper);
    enqueue(Sleeper, To);
  }
  return Moved;
}

} // namespace impact::rt
