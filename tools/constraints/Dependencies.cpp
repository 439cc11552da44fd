#include "constraints/Dependencies.h"

#include <absl/container/btree_map.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::Event;

/// One past the event's last byte. A primitive counts as its first byte, so a
/// futex wait conflicts with a store to its word, and a lock with its free.
uint64_t endOfObject(const Event &Done) {
  bool Sized =
      format::isPlainAccess(Done.What) || format::isAtomicAccess(Done.What);
  uint64_t Size = Sized ? std::max(Done.Argument, 1U) : 1;
  return Done.Object + std::min(Size, ~Done.Object);
}

bool waitsOnSeveral(const Event &Done) {
  return Done.What == Action::Receive && Done.Object == 0;
}

class VersionedObjects {
public:
  explicit VersionedObjects(Trace Events) : Events(Events) {}

  void access(uint32_t Position, uint64_t Begin, uint64_t End, Effect How) {
    auto Piece = Newest.find(Begin);
    if (Piece != Newest.end() && Piece->second.End == End)
      return update(Piece->second, Position, How);
    splitAt(Begin);
    splitAt(End);
    while (Begin < End) {
      Piece = Newest.lower_bound(Begin);
      if (Piece == Newest.end() || Piece->first != Begin) {
        uint64_t GapEnd =
            Piece == Newest.end() ? End : std::min(End, Piece->first);
        Piece = Newest.emplace_hint(Piece, Begin, Version{GapEnd});
      }
      update(Piece->second, Position, How);
      Begin = Piece->second.End;
    }
  }

  void depend(uint32_t Before, uint32_t After) {
    if (Before != NoPosition && Events[Before].Thread != Events[After].Thread)
      Found.push_back({Before, After});
  }

  Constraints take() {
    normalise(Found);
    return std::move(Found);
  }

private:
  /// The newest version of a range of bytes.
  struct Version {
    uint64_t End;
    uint32_t Owner = NoPosition;
    /// The latest visit of each thread.
    absl::InlinedVector<uint32_t, 4> Visitors = {};
  };

  void splitAt(uint64_t Address) {
    auto Piece = Newest.lower_bound(Address);
    if (Piece == Newest.begin() || (--Piece)->second.End <= Address)
      return;
    Version Upper = Piece->second;
    Piece->second.End = Address;
    Newest.emplace(Address, std::move(Upper));
  }

  void update(Version &Current, uint32_t Position, Effect How) {
    depend(Current.Owner, Position);
    if (How == Effect::Modify) {
      for (uint32_t Visitor : Current.Visitors)
        depend(Visitor, Position);
      Current.Visitors.clear();
      Current.Owner = Position;
      return;
    }
    for (uint32_t &Visitor : Current.Visitors) {
      if (Events[Visitor].Thread == Events[Position].Thread) {
        Visitor = Position;
        return;
      }
    }
    Current.Visitors.push_back(Position);
  }

  Trace Events;
  absl::btree_map<uint64_t, Version> Newest;
  Constraints Found;
};

} // namespace

Effect effectOf(const Event &Done) {
  if (Done.Object == 0)
    return Effect::None;
  switch (Done.What) {
  case Action::Read:
  case Action::AtomicLoad:
  case Action::Acquire:
  case Action::LockShared:
  case Action::UnlockShared:
    return Effect::Visit;
  case Action::AtomicUpdate:
    return failed(Done) ? Effect::Visit : Effect::Modify;
  case Action::Wake:
    // Only a wait that gives up competes with the signals.
    return Done.Argument == 0 ? Effect::Modify : Effect::None;
  case Action::Create:
  case Action::Start:
  case Action::Finish:
  case Action::Join:
  case Action::Interrupt:
  case Action::Leave:
    return Effect::None;
  default:
    return Effect::Modify;
  }
}

bool conflict(const Event &First, const Event &Second) {
  auto Special = [](const Event &One, const Event &Other) {
    return One.What == Action::Exit ||
           (One.What == Action::Interrupt && One.Object == Other.Thread) ||
           (waitsOnSeveral(One) &&
            (Other.What == Action::Send || waitsOnSeveral(Other)));
  };
  if (Special(First, Second) || Special(Second, First))
    return true;
  Effect One = effectOf(First), Other = effectOf(Second);
  return One != Effect::None && Other != Effect::None &&
         (One == Effect::Modify || Other == Effect::Modify) &&
         First.Object < endOfObject(Second) &&
         Second.Object < endOfObject(First);
}

Constraints findDependencies(Trace Events) {
  VersionedObjects Objects(Events);
  // An exit, a cancellation or a signal cuts a thread's events in two.
  struct Cut {
    uint32_t Latest = NoPosition;
    std::vector<uint32_t> Pending;
  };
  std::vector<Cut> Threads(countThreads(Events));
  auto CutAt = [&](Cut &Thread, uint32_t Position) {
    Objects.depend(Thread.Latest, Position);
    Thread.Pending.push_back(Position);
  };

  for (uint32_t Position = 0; Position < Events.size(); ++Position) {
    const Event &Each = Events[Position];
    Cut &Own = Threads[Each.Thread];
    for (uint32_t Earlier : Own.Pending)
      Objects.depend(Earlier, Position);
    Own.Pending.clear();
    Own.Latest = Position;

    if (Effect How = effectOf(Each); How != Effect::None)
      Objects.access(Position, Each.Object, endOfObject(Each), How);
    // Address 0 stands for all channels at once.
    if (Each.What == Action::Send)
      Objects.access(Position, 0, 1, Effect::Visit);
    else if (waitsOnSeveral(Each))
      Objects.access(Position, 0, 1, Effect::Modify);
    else if (Each.What == Action::Interrupt && Each.Object < Threads.size())
      CutAt(Threads[Each.Object], Position);
    else if (Each.What == Action::Exit)
      for (Cut &Other : Threads)
        CutAt(Other, Position);
  }
  return Objects.take();
}

} // namespace impact
