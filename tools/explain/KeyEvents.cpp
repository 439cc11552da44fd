#include "explain/KeyEvents.h"

#include "explain/Accesses.h"
#include "explain/WeakReadStory.h"

#include <absl/algorithm/container.h>

#include <map>
#include <set>

namespace impact {
namespace {

using format::Action;
using format::BlockedThread;

bool signals(const format::Event &Each, const format::Event &Wait) {
  return (Each.What == Action::Signal || Each.What == Action::Broadcast) &&
         Each.Object == Wait.Object;
}

/// If a wait on a condition is the last thing that the thread did: the wait,
/// and the signal that ended it or, if none did, the last one that it missed.
void addLastWait(const Run &Failed, format::ThreadIndex Thread,
                 absl::btree_set<uint32_t> &Positions) {
  uint32_t Cause = NoPosition;
  bool HasWoken = false;
  // A wait is Wait, Unlock, Wake, Lock.
  unsigned Left = 4;
  uint32_t Wait =
      lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
        if (Each.Thread != Thread || format::isPlainAccess(Each.What))
          return false;
        if (Each.What == Action::Wake) {
          HasWoken = true;
          if (Each.Argument != 0 && Each.Argument <= Failed.Events.size())
            Cause = Each.Argument - 1;
        }
        return Each.What == Action::Wait || --Left == 0;
      });
  if (Wait == NoPosition || Failed.Events[Wait].What != Action::Wait)
    return;
  if (!HasWoken)
    Cause = lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
      return signals(Each, Failed.Events[Wait]);
    });
  if (Cause != NoPosition || !HasWoken)
    Positions.insert({Wait, Cause});
}

/// The last timeout of a thread of the finding, or NoPosition.
uint32_t lastTimeout(const Run &Failed) {
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  return lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
    return !Parties.empty() && Each.Thread == Parties[0].Thread &&
           Each.Object != 0 && ranOutOfTime(Each);
  });
}

/// The threads that wait for a lock whose holder waits, in the end, for them.
std::set<format::ThreadIndex> threadsInCycles(const Run &Failed) {
  std::multimap<format::ThreadIndex, format::ThreadIndex> WaitsFor;
  for (const BlockedThread &Each : Failed.Blocked)
    if (std::optional<format::ThreadIndex> Other = awaitedThread(Each))
      WaitsFor.emplace(Each.Next.Thread, *Other);
  // Whoever nobody waits for is in no cycle.
  for (;;) {
    std::set<format::ThreadIndex> Awaited;
    for (auto [Waiter, Other] : WaitsFor)
      Awaited.insert(Other);
    if (std::erase_if(WaitsFor, [&](const auto &Edge) {
          return !Awaited.contains(Edge.first);
        }) == 0)
      return Awaited;
  }
}

} // namespace

uint32_t lastHandler(const Run &Failed) {
  const std::vector<format::Party> &Parties = Failed.Findings[0].Parties;
  return lastEvent(Failed, Failed.Findings[0].Position, [&](const auto &Each) {
    return Each.What == Action::Handle &&
           absl::c_any_of(Parties, [&](format::Party Involved) {
             return Involved.Thread == Each.Thread;
           });
  });
}

uint32_t endOfDelay(const Run &Failed) {
  if (Failed.Summary.LongestDelay == 0)
    return NoPosition;
  for (uint32_t Position = 0; Position < Failed.Events.size(); ++Position)
    if (const format::Event &Each = Failed.Events[Position];
        Each.Time >= Failed.Summary.DelayEnd && ranOutOfTime(Each) &&
        Each.Thread != Failed.Summary.DelayedThread)
      return Position;
  return NoPosition;
}

uint32_t signalBeforeRelease(const Run &Failed, uint32_t Wait) {
  const format::Event &Call = Failed.Events[Wait];
  if (Call.What != Action::Wait)
    return NoPosition;
  uint32_t Signal = NoPosition;
  for (uint32_t Position = Wait + 1; Position < Failed.Events.size();
       ++Position) {
    const format::Event &Each = Failed.Events[Position];
    if (Each.Thread == Call.Thread)
      return Each.What == Action::Unlock ? Signal : NoPosition;
    if (signals(Each, Call))
      Signal = Position;
  }
  return NoPosition;
}

uint32_t acquisitionBehind(const Run &Failed, const BlockedThread &Waiter) {
  return lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
    return Each.Thread == Waiter.Holder.Thread &&
           Each.Where == Waiter.Holder.Where &&
           Each.Object == Waiter.Next.Object;
  });
}

std::vector<uint32_t> unsignalledWakeUps(const Run &Failed) {
  constexpr size_t MostSpurious = 3;
  std::vector<uint32_t> Found;
  // Going backwards: where each thread will wait next, unless it synchronises
  // in some other way before that.
  std::map<format::ThreadIndex, format::ContextIndex> NextWait;
  for (uint32_t Position = Failed.Events.size();
       Position-- > 0 && Found.size() < MostSpurious;) {
    const format::Event &Each = Failed.Events[Position];
    format::ContextIndex Call = Failed.Contexts[Each.Where].Parent;
    if (Each.What == Action::Wait) {
      NextWait[Each.Thread] = Call;
    } else if (Each.What == Action::Wake && Each.Object != 0 &&
               Each.Argument == 0) {
      auto Next = NextWait.find(Each.Thread);
      bool IsSpurious = (Each.Flags & format::Event::Spurious) != 0;
      if (IsSpurious ? Next == NextWait.end() || Next->second != Call
                     : Found.empty())
        Found.push_back(Position);
    } else if (!format::isAccess(Each.What) && Each.What != Action::Lock) {
      NextWait.erase(Each.Thread);
    }
  }
  return Found;
}

std::optional<format::ThreadIndex> awaitedThread(const BlockedThread &Waiter) {
  if (Waiter.Next.What == Action::Join)
    return Waiter.Next.Object;
  return Waiter.Holder.Where ? std::optional(Waiter.Holder.Thread)
                             : std::nullopt;
}

std::vector<BlockedThread> toldWaiters(const Run &Failed) {
  constexpr size_t Most = 6;
  std::set<format::ThreadIndex> InCycle = threadsInCycles(Failed);
  std::set<format::ContextIndex> Places;
  std::vector<BlockedThread> Told;
  for (const BlockedThread &Each : Failed.Blocked) {
    // A join only waits for the thread that is stuck.
    bool Matters = InCycle.empty()
                       ? (Each.Next.What != Action::Join ||
                          (Told.empty() &&
                           endsIn(Failed, format::FindingKind::Deadlock))) &&
                             Places.insert(Each.Next.Where).second
                       : InCycle.contains(Each.Next.Thread);
    if (Matters && Told.size() < Most)
      Told.push_back(Each);
  }
  return Told;
}

absl::btree_set<uint32_t> keyEvents(const Run &Failed,
                                    const std::vector<Ordering> &Orderings) {
  absl::btree_set<uint32_t> Positions;
  for (const Ordering &Order : Orderings)
    Positions.insert({Order.Previous, Order.Before, Order.After});
  for (const ToldRead &Weak : lastWeakReads(Failed))
    Positions.insert(
        {Weak.Read, Weak.Store, Weak.Missed, Weak.LaterStore, Weak.LaterRead});
  for (uint32_t Access : accessesBehind(Failed, Orderings))
    Positions.insert(Access);
  for (const BlockedThread &Waiter : toldWaiters(Failed)) {
    Positions.insert(acquisitionBehind(Failed, Waiter));
    addLastWait(Failed, Waiter.Next.Thread, Positions);
  }
  const RunFinding &Finding = Failed.Findings[0];
  // The two accesses of a race are yet to come, and need no wait to explain
  // them.
  size_t Parties = Finding.Kind == format::FindingKind::DataRace
                       ? 0
                       : std::min<size_t>(Finding.Parties.size(), 2);
  for (size_t Index = 0; Index < Parties; ++Index) {
    format::Party Involved = Finding.Parties[Index];
    if (Index == 0 || Failed.Blocked.empty())
      addLastWait(Failed, Involved.Thread, Positions);
    // Such as the free before a use.
    if (Index > 0 && Failed.Blocked.empty())
      Positions.insert(
          lastEvent(Failed, Failed.Events.size(), [&](const auto &Each) {
            return Each.Thread == Involved.Thread &&
                   Each.Where == Involved.Where;
          }));
  }
  for (uint32_t Wake : unsignalledWakeUps(Failed))
    Positions.insert(Wake);
  Positions.insert(
      {endOfDelay(Failed), lastTimeout(Failed), lastHandler(Failed)});
  Positions.erase(NoPosition);
  return Positions;
}

} // namespace impact
