#include "policy/search/LockCycles.h"

#include "platform/Sorting.h"
#include "policy/search/VisitNames.h"

namespace impact::search {
namespace {

/// A thread takes the lock Wanted while it holds others.
struct NestedAcquisition {
  Vector<uint64_t> Held;
  uint64_t Wanted;
  format::EventMatch Visit;

  bool holds(uint64_t Lock) const { return rt::findItem(Held, Lock); }
  void release() { Held.release(); }
};

class CycleFinder {
public:
  CycleFinder(const RunView &Done, Vector<LockCycle> &Cycles) : Cycles(Cycles) {
    OwnedVector<Vector<uint64_t>> HeldByThread(Done.Threads.size());
    VisitNames Names(Done);
    OwnedSet Seen;
    for (uint32_t Position = 0; Position < Done.Events.size(); ++Position) {
      const format::Event &Each = Done.Events[Position];
      Vector<uint64_t> &Held = HeldByThread[Each.Thread];
      if (releasesLock(Each))
        Held.eraseValue(Each.Object);
      if (!acquiresLock(Each))
        continue;
      // A try-lock cannot block.
      if ((Each.Flags & format::Event::Try) == 0 &&
          (!Held.empty() || prefersWriters(Each)) &&
          Seen.insert(identityOf(Each, Held.empty() ? 0 : Held.back())))
        addWaits(Held, Each, Names.at(Position));
      Held.push(Each.Object);
    }
  }

  void find() {
    for (uint32_t First = 0; First < Acquisitions.size(); ++First)
      extendPath(First);
  }

private:
  /// Equal for the rounds of a loop that nests the same two locks.
  static uint64_t identityOf(const format::Event &Each, uint64_t Enclosing) {
    uint64_t Hash = format::scramble(uint64_t{Each.Thread} << 32 | Each.Where);
    return format::combine(format::combine(Hash, Enclosing), Each.Object);
  }

  static bool prefersWriters(const format::Event &Each) {
    return (Each.Argument & format::Event::PrefersWriters) != 0;
  }

  /// The queue of a lock that prefers writers acts as a second lock: a writer
  /// holds it while it waits, and a reader must pass it.
  static uint64_t queueOf(uint64_t Lock) { return Lock + 1; }

  void addWaits(Vector<uint64_t> &Held, const format::Event &Each,
                format::EventMatch Visit) {
    uint64_t Queue = queueOf(Each.Object);
    bool Queues = prefersWriters(Each) && Each.What == format::Action::Lock;
    if (Queues)
      Held.push(Queue);
    else if (prefersWriters(Each) && !Held.empty())
      addAcquisition(Held, Queue, Visit);
    // A recursive lock cannot block.
    if (!Held.empty() && !rt::findItem(Held, Each.Object))
      addAcquisition(Held, Each.Object, Visit);
    if (Queues)
      Held.pop();
  }

  void addAcquisition(View<uint64_t> Held, uint64_t Wanted,
                      format::EventMatch Visit) {
    NestedAcquisition Added{{}, Wanted, Visit};
    for (uint64_t Lock : Held) {
      Added.Held.push(Lock);
      if (!ListOfLock.find(Lock)) {
        ListOfLock[Lock] = MadeUnderLock.size();
        MadeUnderLock.push({});
      }
      MadeUnderLock[ListOfLock[Lock]].push(Acquisitions.size());
    }
    Acquisitions.push(Added);
  }

  /// Whether a thread can stand at `Candidate` while those of the path stand at
  /// their acquisitions.
  bool fitsPath(const NestedAcquisition &Candidate) const {
    for (uint32_t Index : Path) {
      const NestedAcquisition &Other = Acquisitions[Index];
      if (Other.Visit.Thread == Candidate.Visit.Thread)
        return false;
      for (uint64_t Lock : Other.Held)
        if (Candidate.holds(Lock))
          return false;
    }
    return true;
  }

  static void addPlace(LockCycle &Cycle, const NestedAcquisition &Member) {
    if (Member.holds(queueOf(Member.Wanted)))
      rt::insertAt(Cycle.Places, Cycle.Writers++, Member.Visit);
    else
      Cycle.Places.push(Member.Visit);
  }

  /// A depth-first search. It finds each cycle once, because a path only takes
  /// in acquisitions that came after its first.
  void extendPath(uint32_t Index) {
    Path.push(Index);
    uint64_t Wanted = Acquisitions[Index].Wanted;
    if (Acquisitions[Path[0]].holds(Wanted)) {
      LockCycle &Cycle = Cycles.push({});
      for (uint32_t Member : Path)
        addPlace(Cycle, Acquisitions[Member]);
    } else if (const uint32_t *List = ListOfLock.find(Wanted);
               List && Path.size() < LongestCycle) {
      for (uint32_t Candidate : MadeUnderLock[*List]) {
        if (++Tries > MostTries)
          break;
        if (Candidate > Path[0] && fitsPath(Acquisitions[Candidate]))
          extendPath(Candidate);
      }
    }
    Path.pop();
  }

  /// The number of cycles can be exponential, so the search is cut short.
  static constexpr size_t LongestCycle = 64, MostTries = 20000;

  Vector<LockCycle> &Cycles;
  OwnedVector<NestedAcquisition> Acquisitions;
  /// For each lock, the acquisitions that were made while it was held.
  OwnedVector<Vector<uint32_t>> MadeUnderLock;
  /// From a lock to its index in MadeUnderLock.
  OwnedMap<uint32_t> ListOfLock;
  OwnedVector<uint32_t> Path;
  size_t Tries = 0;
};

} // namespace

OwnedVector<LockCycle> findLockCycles(const RunView &Done) {
  OwnedVector<LockCycle> Cycles;
  CycleFinder(Done, Cycles).find();
  return Cycles;
}

} // namespace impact::search
