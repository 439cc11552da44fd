#include "constraints/Grouping.h"

#include <algorithm>

namespace impact {
namespace {

using format::Action;

struct GroupPattern {
  std::vector<Action> Actions;
  std::string_view Words;
};

/// The first that matches wins.
const GroupPattern GroupPatterns[] = {
    {{Action::Wait, Action::Unlock, Action::Wake, Action::Lock},
     "condition wait"},
    {{Action::Wait, Action::Unlock}, "unfinished condition wait"},
    {{Action::Wait, Action::Wake}, "wait"},
    {{Action::Sleep, Action::Wake}, "sleep"},
    {{Action::Arrive, Action::Leave}, "barrier"},
    {{Action::Lock, Action::Unlock}, "critical section"},
    {{Action::LockShared, Action::UnlockShared}, "read section"},
};

/// The group that begins with the first of one thread's remaining events.
EventGroup takeGroup(Trace Events, std::span<const uint32_t> Rest) {
  auto Group = [&](size_t Count, std::string_view Words) {
    return EventGroup{Rest[0], Rest[Count - 1], static_cast<uint32_t>(Count),
                      Words};
  };
  size_t Spins = 0;
  while (Spins < Rest.size() &&
         (Events[Rest[Spins]].Flags & format::Event::Spinning) != 0)
    ++Spins;
  if (Spins > 1)
    return Group(Spins, "spin loop");

  const format::Event &First = Events[Rest[0]];
  for (const auto &[Actions, Words] : GroupPatterns) {
    if (Actions.size() > Rest.size() || failed(First))
      continue;
    bool Matches = std::equal(
        Actions.begin(), Actions.end(), Rest.begin(),
        [&](Action What, uint32_t At) { return Events[At].What == What; });
    // A spurious wake-up keeps a row of its own, or nobody would see it.
    if (Matches &&
        std::none_of(Rest.begin(), Rest.begin() + std::ssize(Actions),
                     [&](uint32_t At) {
                       return (Events[At].Flags & format::Event::Spurious) != 0;
                     }) &&
        (!acquiresLock(First) || Events[Rest[1]].Object == First.Object))
      return Group(Actions.size(), Words);
  }
  return Group(1, format::describe(First.What));
}

} // namespace

std::vector<EventGroup> groupEvents(Trace Events) {
  std::vector<std::vector<uint32_t>> Threads(countThreads(Events));
  for (uint32_t Position = 0; Position < Events.size(); ++Position)
    Threads[Events[Position].Thread].push_back(Position);

  std::vector<EventGroup> Groups;
  for (std::span<const uint32_t> Rest : Threads) {
    while (!Rest.empty()) {
      Groups.push_back(takeGroup(Events, Rest));
      Rest = Rest.subspan(Groups.back().Count);
    }
  }
  std::sort(Groups.begin(), Groups.end(),
            [](const auto &A, const auto &B) { return A.First < B.First; });
  return Groups;
}

} // namespace impact
