#include "search/LockCycles.h"

#include "constraints/Constraint.h"
#include "search/Visits.h"

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace impact {
namespace {

/// A thread takes the lock Wanted while it holds others.
struct Nesting {
  std::vector<uint64_t> Held;
  uint64_t Wanted;
  format::EventMatch Visit;
};

class CycleFinder {
public:
  explicit CycleFinder(const Run &Done) {
    std::vector<std::vector<uint64_t>> Held(Done.Threads.size());
    std::vector<format::EventMatch> Visits;
    absl::flat_hash_set<std::tuple<uint32_t, uint32_t, uint64_t, uint64_t>>
        Seen;
    for (size_t Position = 0; Position < Done.Events.size(); ++Position) {
      const format::Event &Each = Done.Events[Position];
      std::vector<uint64_t> &Own = Held[Each.Thread];
      auto Same = std::find(Own.begin(), Own.end(), Each.Object);
      if (releasesLock(Each) && Same != Own.end())
        Own.erase(Same);
      if (!acquiresLock(Each))
        continue;
      if (!Own.empty() && Same == Own.end() &&
          (Each.Flags & format::Event::Try) == 0 &&
          Seen.emplace(Each.Thread, Each.Where, Own.back(), Each.Object)
              .second) {
        if (Visits.empty())
          Visits = nameVisits(Done);
        for (uint64_t Lock : Own)
          Under[Lock].push_back(Nestings.size());
        Nestings.push_back({Own, Each.Object, Visits[Position]});
      }
      Own.push_back(Each.Object);
    }
  }

  std::vector<LockCycle> find() {
    for (size_t First = 0; First < Nestings.size(); ++First)
      extend(First);
    return std::move(Cycles);
  }

private:
  static bool holds(const Nesting &Thread, uint64_t Lock) {
    return std::count(Thread.Held.begin(), Thread.Held.end(), Lock) != 0;
  }

  bool fitsPath(const Nesting &Candidate) const {
    return std::none_of(Path.begin(), Path.end(), [&](size_t Index) {
      const Nesting &Other = Nestings[Index];
      return Other.Visit.Thread == Candidate.Visit.Thread ||
             std::any_of(Other.Held.begin(), Other.Held.end(),
                         [&](uint64_t Lock) { return holds(Candidate, Lock); });
    });
  }

  /// A cycle is found once: from its earliest nesting.
  void extend(size_t Index) {
    Path.push_back(Index);
    uint64_t Wanted = Nestings[Index].Wanted;
    if (holds(Nestings[Path.front()], Wanted)) {
      LockCycle &Cycle = Cycles.emplace_back();
      for (size_t Member : Path)
        Cycle.push_back(Nestings[Member].Visit);
    } else if (auto Next = Under.find(Wanted);
               Next != Under.end() && Path.size() < LongestCycle) {
      for (size_t Candidate : Next->second) {
        if (++Tried > MostTries)
          break;
        if (Candidate > Path.front() && fitsPath(Nestings[Candidate]))
          extend(Candidate);
      }
    }
    Path.pop_back();
  }

  static constexpr size_t LongestCycle = 64, MostTries = 20000;

  std::vector<Nesting> Nestings;
  absl::btree_map<uint64_t, std::vector<size_t>> Under;
  std::vector<size_t> Path;
  std::vector<LockCycle> Cycles;
  size_t Tried = 0;
};

} // namespace

std::vector<LockCycle> findLockCycles(const Run &Done) {
  return CycleFinder(Done).find();
}

} // namespace impact
