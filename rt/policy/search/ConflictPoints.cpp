#include "policy/search/ConflictPoints.h"

#include "model/Conflict.h"
#include "platform/Sorting.h"
#include "policy/search/ThreadEdges.h"
#include "policy/search/TraceClocks.h"
#include "policy/search/VisitNames.h"

namespace impact::search {
namespace {

using format::Action;
using format::ContextIndex;
using format::Event;

/// Whether it is worth holding a thread to reorder two events. An unlock is not
/// worth it: a thread that blocks on the lock cannot tell that it came late.
/// Only a try-lock can.
bool orderMatters(const Event &One, const Event &Other) {
  if (releasesLock(One) || releasesLock(Other))
    return ((One.Flags | Other.Flags) & Event::Try) != 0;
  return rt::conflict(One, Other);
}

struct ContextPair {
  ContextIndex Lower, Higher;

  bool operator<(const ContextPair &Other) const {
    return Lower != Other.Lower ? Lower < Other.Lower : Higher < Other.Higher;
  }
};

/// Finds the pairs of contexts that compete in one trace.
class Competition {
public:
  explicit Competition(const RunView &Done)
      : Events(Done.Events), Clocks(Events), EdgeCounts(countThreads(Events)),
        ObjectsAdded(Done.Contexts.size()) {
    ThreadEdges Edges(Events);
    for (uint32_t Position = 0; Position < Events.size(); ++Position) {
      const Event &Each = Events[Position];
      Edges.advance(Clocks, Position);
      EdgeCounts[Each.Thread] +=
          Each.What == Action::Create || Each.What == Action::Join;
      if (rt::effectOf(Each) != rt::Effect::None && Each.What != Action::Arrive)
        compareWithEarlier(Position);
    }
    // The trace is matched by start address. The race detector also sees
    // accesses that overlap in part, and those that the trace leaves out.
    for (const format::Race &Predicted : Done.Races)
      if (!Done.isWithHandler(Predicted))
        addPair(Predicted.Earlier, Predicted.Later);
    pairForks();
    rt::sortItems(Pairs);
  }

  /// Sorted, each once.
  View<ContextPair> pairs() const { return Pairs; }

  /// Whether some event with this one's context and object competed.
  bool competed(const Event &Each) const {
    const uint32_t *Index = UseOfEvent.find(useKey(Each));
    return Index && Uses[*Index].Competitors != 0;
  }

private:
  /// What one context has done to one object.
  struct Use {
    ContextIndex Where;
    /// The position of the latest event, and of the latest one by a different
    /// thread. One of the two is by a thread other than any given one.
    uint32_t Latest, LatestByOther = NoPosition;
    bool IsLeader = false;
    /// Has the bits of the uses that it is known to compete with.
    uint64_t Competitors = 0;
    /// Its own bit, which no other use in its group has.
    uint64_t Bit;
  };
  static_assert(EnoughCompetitors == 8 * sizeof(Use::Bit));

  /// Indices into Uses.
  struct ObjectUses {
    /// The oldest first. They form *groups* of EnoughCompetitors.
    Vector<uint32_t> All = {};
    /// See startsKind.
    Vector<uint32_t> Leaders = {};

    void release() {
      All.release();
      Leaders.release();
    }
  };

  static uint64_t useKey(const Event &Each) {
    return format::combine(Each.Object, format::scramble(Each.Where));
  }

  /// Most objects have one group of uses, and then every pair is compared. With
  /// thousands of uses that would be too many pairs, so an event is compared
  /// with one group. The leaders make sure that no use which has a competitor
  /// is left without one.
  void compareWithEarlier(uint32_t Position) {
    const Event &Each = Events[Position];
    if (!IndexOfObject.find(Each.Object)) {
      // A context that works through thousands of objects, such as the cells
      // of a queue, meets the same competitors at the first of them.
      constexpr uint32_t MostObjectsPerContext = 512;
      if (++ObjectsAdded[Each.Where] > MostObjectsPerContext)
        return;
      IndexOfObject[Each.Object] = Objects.size();
      Objects.push({});
    }
    auto &[All, Leaders] = Objects[IndexOfObject[Each.Object]];
    uint32_t &OwnIndex = UseOfEvent[useKey(Each)];
    if (OwnIndex == 0) {
      OwnIndex = Uses.size();
      Uses.push({.Where = Each.Where,
                 .Latest = Position,
                 .Bit = uint64_t{1} << All.size() % EnoughCompetitors});
      All.push(OwnIndex);
    }
    Use &Own = Uses[OwnIndex];
    bool Leads = startsKind(Each);
    if (Leads && !rt::exchange(Own.IsLeader, true))
      Leaders.push(OwnIndex);

    // A new use is compared with its own first event too. So a context that
    // modifies an object counts as competing with itself, even in one thread.
    compare(Own, Own, Each);
    uint32_t Groups = (All.size() - 1) / EnoughCompetitors + 1;
    uint32_t First = format::scramble(Position) % Groups * EnoughCompetitors;
    for (uint32_t Place = First;
         Place < rt::min(First + EnoughCompetitors, All.size()); ++Place)
      compare(Own, Uses[All[Place]], Each);
    if (Groups > 1 && Own.Competitors == 0)
      for (uint32_t Leader : Leaders)
        compare(Own, Uses[Leader], Each);
    if (Groups > 1 && Leads)
      for (uint32_t Other : All)
        if (Uses[Other].Competitors == 0)
          compare(Own, Uses[Other], Each);

    if (Events[Own.Latest].Thread != Each.Thread)
      Own.LatestByOther = Own.Latest;
    Own.Latest = Position;
  }

  /// Between two of its creations or joins, a thread's events of one kind on
  /// one object all have the same competitors. The first stands for them all,
  /// and its use is a *leader*. Returns whether this event is such a first.
  bool startsKind(const Event &Each) {
    uint64_t Kind = static_cast<uint64_t>(rt::effectOf(Each)) << 2 |
                    releasesLock(Each) << 1 | ((Each.Flags & Event::Try) != 0);
    uint64_t Span = uint64_t{Each.Thread} << 32 | EdgeCounts[Each.Thread];
    return KindsStarted.insert(format::combine(
        format::combine(format::scramble(Each.Object), Span), Kind));
  }

  void compare(Use &Own, Use &Other, const Event &Current) {
    if ((Own.Competitors & Other.Bit && Other.Competitors != 0) ||
        !competesWithCurrent(Other, Current))
      return;
    Own.Competitors |= Other.Bit;
    Other.Competitors |= Own.Bit;
    addPair(Other.Where, Own.Where);
  }

  bool competesWithCurrent(const Use &Other, const Event &Current) const {
    // Half of a lock's events are unlocks, which need no look at the clocks.
    if (const Event &Latest = Events[Other.Latest];
        (releasesLock(Current) || releasesLock(Latest)) &&
        !orderMatters(Latest, Current))
      return false;
    uint32_t Earlier =
        Clocks.covers(Other.Latest) ? Other.LatestByOther : Other.Latest;
    return Earlier != NoPosition && !Clocks.covers(Earlier) &&
           orderMatters(Events[Earlier], Current);
  }

  /// A fork has no object, so the lists of uses do not have it.
  void pairForks() {
    OwnedSet Paired;
    for (const Event &Fork : Events)
      if (Fork.What == Action::Fork && Paired.insert(Fork.Where + 1))
        for (const Event &Other : Events)
          if (Other.Thread != Fork.Thread &&
              rt::reachesBeyondObject(Fork, Other))
            addPair(Fork.Where, Other.Where);
  }

  void addPair(ContextIndex One, ContextIndex Other) {
    if (KnownPairs.insert(unorderedPairKey(One, Other)))
      Pairs.push({rt::min(One, Other), rt::max(One, Other)});
  }

  View<Event> Events;
  TraceClocks Clocks;
  /// By thread: its creations and joins so far.
  OwnedVector<uint32_t> EdgeCounts;
  /// By context: the objects that it has been the first to use.
  OwnedVector<uint32_t> ObjectsAdded;
  OwnedSet KindsStarted;
  /// Entry 0 is unused, so that index 0 can mean none.
  OwnedVector<Use> Uses{1};
  OwnedVector<ObjectUses> Objects;
  /// Into Uses by useKey, and into Objects by address.
  OwnedMap<uint32_t> UseOfEvent, IndexOfObject;
  OwnedVector<ContextPair> Pairs;
  OwnedSet KnownPairs;
};

/// Keeps the visits with the lowest hashes. That is a uniform sample, however
/// often each visit is seen again in later runs.
void sampleVisit(Vector<ConflictPoint::Visit> &Sample,
                 const ConflictPoint::Visit &Seen) {
  constexpr size_t MostVisits = 64;
  auto HashOf = [](const ConflictPoint::Visit &Each) {
    return format::combine(Each.Match.Thread, Each.Match.Occurrence);
  };
  uint64_t Hash = HashOf(Seen);
  if (Sample.size() == MostVisits && HashOf(Sample.back()) < Hash)
    return;
  uint32_t Place = rt::partitionPoint(
      Sample, [&](const auto &Each) { return HashOf(Each) < Hash; });
  if (Place < Sample.size() && HashOf(Sample[Place]) == Hash) {
    Sample[Place] = Seen;
    return;
  }
  if (Sample.size() == MostVisits)
    Sample.pop();
  rt::insertAt(Sample, Place, Seen);
}

} // namespace

void ConflictPoints::learn(const RunView &Done) {
  Competition Found(Done);
  OwnedVector<bool> IsInPair(Done.Contexts.size());
  for (auto [Lower, Higher] : Found.pairs())
    IsInPair[Lower] = IsInPair[Higher] = true;

  OwnedVector<bool> EventCompeted(Done.Events.size());
  OwnedVector<bool> ContextCompeted(Done.Contexts.size());
  for (uint32_t Position = 0; Position < Done.Events.size(); ++Position) {
    const Event &Each = Done.Events[Position];
    if (Each.What == Action::Interrupt ||
        (IsInPair[Each.Where] && Found.competed(Each)))
      EventCompeted[Position] = ContextCompeted[Each.Where] = true;
  }

  VisitNames Names(Done);
  OwnedVector<bool> HasFirstVisit(Done.Threads.size());
  for (uint32_t Position = 0; Position < Done.Events.size(); ++Position) {
    const Event &Each = Done.Events[Position];
    // If only the race detector saw a context compete, any of its events may be
    // the one that did.
    if (!(ContextCompeted[Each.Where] ? EventCompeted[Position]
                                      : IsInPair[Each.Where]))
      continue;
    format::EventMatch Match = Names.at(Position);
    addVisit(Done, Each, Match);
    if (!HasFirstVisit[Each.Thread])
      FirstVisits[Match.Thread] = Match;
    HasFirstVisit[Each.Thread] = true;
  }

  for (auto [Lower, Higher] : Found.pairs())
    linkCompetitors(Done.key(Lower), Done.key(Higher));
}

void ConflictPoints::addVisit(const RunView &Done, const Event &Each,
                              format::EventMatch Match) {
  const uint32_t *Index = Indices.find(Match.Where);
  if (!Index) {
    Index = &(Indices[Match.Where] = Points.size());
    Points.push({Match.Where, Done.key(Done.Threads[Each.Thread].Role)});
  }
  ConflictPoint &Point = Points[*Index];
  sampleVisit(Point.Visits, {Match, Each.Object});
  if (Match.Occurrence > Point.Last.Match.Occurrence) {
    Point.Last = {Match, Each.Object};
    ++Changes;
  }
}

void ConflictPoints::linkCompetitors(format::ContextKey First,
                                     format::ContextKey Second) {
  const uint32_t *One = Indices.find(First), *Other = Indices.find(Second);
  if (!One || !Other)
    return;
  uint32_t Fewest = rt::min(Points[*One].Competitors.size(),
                            Points[*Other].Competitors.size());
  if (Fewest >= EnoughCompetitors ||
      !LinkedPairs.insert(unorderedPairKey(*One, *Other)))
    return;
  ++Changes;
  Points[*One].Competitors.push(*Other);
  if (One != Other)
    Points[*Other].Competitors.push(*One);
}

} // namespace impact::search
