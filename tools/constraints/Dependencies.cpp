#include "constraints/Dependencies.h"

#include "model/Conflict.h"

#include <absl/container/btree_map.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>

namespace impact {
namespace {

using format::Action;
using format::Event;
using rt::Effect;

class VersionedObjects {
public:
  explicit VersionedObjects(Trace Events) : Events(Events) {}

  void access(uint32_t Position, rt::Footprint Touched) {
    auto [Begin, End, How] = Touched;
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
    uint32_t Writer = NoPosition;
    /// Each thread's latest read of this version.
    absl::InlinedVector<uint32_t, 4> Readers = {};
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
    depend(Current.Writer, Position);
    if (How == Effect::Modifies) {
      for (uint32_t Reader : Current.Readers)
        depend(Reader, Position);
      Current.Readers.clear();
      Current.Writer = Position;
      return;
    }
    for (uint32_t &Reader : Current.Readers) {
      if (Events[Reader].Thread == Events[Position].Thread) {
        Reader = Position;
        return;
      }
    }
    Current.Readers.push_back(Position);
  }

  Trace Events;
  absl::btree_map<uint64_t, Version> Newest;
  Constraints Found;
};

} // namespace

Constraints findDependencies(Trace Events) {
  VersionedObjects Objects(Events);
  // An exit, a cancellation or a signal cuts a thread's events in two: it
  // depends on the event before it, and the event after it depends on it.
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

    if (rt::Footprint Touched = rt::footprintOf(Each);
        Touched.How != Effect::None)
      Objects.access(Position, Touched);
    // The rest covers rt::reachesBeyondObject. Address 0 stands for all
    // channels at once: a send reads it, and a wait on several modifies it.
    if (Each.What == Action::Send)
      Objects.access(Position, {0, 1, Effect::Reads});
    else if (rt::waitsOnSeveral(Each))
      Objects.access(Position, {0, 1, Effect::Modifies});
    else if (Each.What == Action::Interrupt && Each.Object < Threads.size())
      CutAt(Threads[Each.Object], Position);
    else if (rt::endsProcess(Each.What))
      for (Cut &Other : Threads)
        CutAt(Other, Position);
  }
  return Objects.take();
}

} // namespace impact
