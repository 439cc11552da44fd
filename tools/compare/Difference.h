// Projects the raw behaviours of two builds onto their common places, and says
// which ones only one build has shown so far.
#ifndef IMPACT_TOOLS_COMPARE_DIFFERENCE_H
#define IMPACT_TOOLS_COMPARE_DIFFERENCE_H

#include "compare/Observations.h"
#include "match/Places.h"

#include <set>

namespace impact {

/// A behaviour as both builds can name it.
struct PlacedBehaviour {
  /// As First: an atomic sees what its own thread wrote. For a plain read that
  /// is 0, as the initial value is: an optimiser turns one into the other.
  static constexpr PlaceIndex OwnWrite = UINT32_MAX;

  format::BehaviourKind Kind{};
  PlaceIndex First = 0, Second = 0;
  /// Set only where the same places have met before, but never these threads.
  PlaceIndex FirstRole = 0, SecondRole = 0;

  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const PlacedBehaviour &) const = default;
};

struct Candidate {
  Version Side{};
  PlacedBehaviour What;
  /// Stays the same from one Difference to the next.
  uint64_t Name = 0;
  /// The earliest to show.
  RawBehaviour Example;
  const Sighting *Seen = nullptr;
  /// A lower bound on the runs that showed it.
  uint64_t Hits = 0;
  /// It helps to explain a difference, but does not prove one.
  bool IsWeak = false;
};

class Difference {
public:
  /// All three must outlive it, and a Candidate must not outlive `Seen`.
  Difference(const Places &Map, PerVersion<const Observations *> Seen);

  /// What the other build has not shown, nor anything that an optimiser could
  /// have made of it.
  std::vector<Candidate> onlyIn(Version Side) const;
  /// For each of a build's behaviours the run that first showed it, in order.
  std::vector<uint64_t> discoveries(Version Side) const;
  /// How many of them only one run showed.
  uint64_t singletons(Version Side) const;

private:
  struct Shown {
    std::vector<std::pair<const RawBehaviour *, const Sighting *>> Raws;
  };
  using Projection = std::map<PlacedBehaviour, Shown>;

  void findRegions(Version Side);
  void findObjects(Version Side);
  void project(Version Side);
  void findBystanders();
  bool isNoise(Version Side, const RawBehaviour &Raw) const;
  bool isPlain(PlaceIndex At) const;
  bool isSetUp(PlaceIndex Write) const;
  bool sharesRegion(Version Side, PlaceIndex At, Version OtherSide,
                    PlaceIndex Other) const;
  bool standsFor(Version Side, PlaceIndex At, PlaceIndex There) const;
  bool isWeak(Version Side, const PlacedBehaviour &What,
              const RawBehaviour &Raw) const;
  bool isExplained(Version Side, const PlacedBehaviour &What) const;
  void addNewRolePairs(Version Side, std::vector<Candidate> &Found) const;
  Candidate candidate(Version Side, const PlacedBehaviour &What,
                      const Shown &How) const;

  const Places &Map;
  PerVersion<const Observations *> Seen;
  /// Places that touch the same objects, in either build.
  llvm::IntEqClasses Objects;
  /// By object: two threads have used it; it is written under a lock.
  std::vector<bool> Shared, Guarded;
  /// By object: only one build has it, and it cannot change a result.
  std::vector<bool> Bystander;
  /// By place: it touches memory that another thread has used before.
  std::vector<bool> Late;
  /// By place: the critical sections, or else the synchronisation before it.
  PerVersion<std::vector<std::set<PlaceIndex>>> Regions;
  PerVersion<absl::flat_hash_set<format::ContextKey>> ReferenceCounts;
  PerVersion<Projection> Projected;
  /// By the kind of behaviour and the object of its second place.
  PerVersion<absl::flat_hash_map<std::pair<format::BehaviourKind, uint32_t>,
                                 std::vector<PlacedBehaviour>>>
      ByObject;
};

} // namespace impact

#endif
