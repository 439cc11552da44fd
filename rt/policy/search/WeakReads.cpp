#include "policy/search/WeakReads.h"

#include "model/Conflict.h"
#include "policy/search/ThreadEdges.h"
#include "policy/search/TraceClocks.h"
#include "policy/search/VisitNames.h"

namespace impact::search {
namespace {

using format::Event;

/// Walks a trace with clocks in which every conflict is an edge.
class ChanceFinder {
public:
  ChanceFinder(View<Event> Events, Vector<WeakChance> &Found)
      : Events(Events), Clocks(Events), Overwritten(Events.size()),
        Found(Found) {}

  void walk() {
    ThreadEdges Edges(Events);
    for (uint32_t Position = 0; Position < Events.size(); ++Position) {
      const Event &Each = Events[Position];
      Edges.advance(Clocks, Position);
      if (rt::effectOf(Each) == rt::Effect::None)
        continue;
      ObjectUses &Uses = usesOf(Each.Object);
      if (!format::isWeakRead(Each))
        addChances(Position, Uses);
      if (Each.Age == 0)
        addConflicts(Position, Uses);
    }
  }

private:
  /// Positions of the latest events on one object.
  struct ObjectUses {
    uint32_t Modification = NoPosition, AtomicWrite = NoPosition;
    /// Since that modification; one for each thread.
    Vector<uint32_t> Reads = {};

    void release() { Reads.release(); }
  };

  ObjectUses &usesOf(uint64_t Object) {
    if (IndexOfObject.insert(Object)) {
      IndexOfObject[Object] = Objects.size();
      Objects.push({});
    }
    return Objects[IndexOfObject[Object]];
  }

  void follow(uint32_t Earlier) {
    if (Earlier != NoPosition)
      Clocks.join(Earlier);
  }

  void addChances(uint32_t Position, const ObjectUses &Uses) {
    format::WeakOffers Offers = Events[Position].Offers;
    if (Offers & format::SpuriousFailureOffer)
      Found.push({Position, 0, Position});
    uint32_t Missed = Uses.AtomicWrite;
    for (uint32_t Age = 1; Offers >> Age != 0 && Missed != NoPosition;
         ++Age, Missed = Overwritten[Missed])
      if (format::offersAge(Offers, Age) && Clocks.covers(Missed))
        Found.push({Position, Age, Missed});
  }

  void addConflicts(uint32_t Position, ObjectUses &Uses) {
    const Event &Each = Events[Position];
    follow(Uses.Modification);
    if (format::writesAtomically(Each))
      Overwritten[Position] = rt::exchange(Uses.AtomicWrite, Position);
    bool Modifies = rt::effectOf(Each) == rt::Effect::Modifies;
    for (uint32_t Index = Uses.Reads.size(); Index-- > 0;)
      if (uint32_t &Read = Uses.Reads[Index];
          Modifies || Events[Read].Thread == Each.Thread) {
        follow(Read);
        Clocks.forget(Read);
        Uses.Reads.erase(&Read);
      }
    if (!Modifies)
      Uses.Reads.push(Position);
    else if (uint32_t Earlier = rt::exchange(Uses.Modification, Position);
             Earlier != NoPosition)
      Clocks.forget(Earlier);
    Clocks.keep();
  }

  View<Event> Events;
  TraceClocks Clocks;
  OwnedVector<ObjectUses> Objects;
  OwnedMap<uint32_t> IndexOfObject;
  /// For an atomic write, the one before it on its object.
  OwnedVector<uint32_t> Overwritten;
  Vector<WeakChance> &Found;
};

} // namespace

OwnedVector<format::WeakRead> weakReadsOf(const RunView &Done) {
  OwnedVector<format::WeakRead> Made;
  VisitNames Names(Done);
  for (uint32_t Position = 0; Position < Done.Events.size(); ++Position)
    if (const Event &Each = Done.Events[Position]; format::isWeakRead(Each))
      Made.push({Names.at(Position), Each.Age, 1});
  return Made;
}

OwnedVector<WeakChance> findWeakChances(const RunView &Done) {
  OwnedVector<WeakChance> Found;
  size_t End = Done.Events.size();
  while (End > 0 && Done.Events[End - 1].Offers == 0)
    --End;
  ChanceFinder({Done.Events.begin(), End}, Found).walk();
  return Found;
}

} // namespace impact::search
