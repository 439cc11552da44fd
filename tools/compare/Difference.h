// Finds the behaviours that only one of two builds has shown so far. Raw
// behaviours name the contexts of one build, so they are first translated to
// places, which both builds share.
#ifndef IMPACT_TOOLS_COMPARE_DIFFERENCE_H
#define IMPACT_TOOLS_COMPARE_DIFFERENCE_H

#include "compare/Observations.h"
#include "match/Places.h"

#include <set>

namespace impact {

/// A behaviour as both builds can name it.
struct PlacedBehaviour {
  /// A value for First: an atomic read saw its own thread's write. A plain read
  /// that does so gets 0, like one that sees the initial value, because an
  /// optimiser can turn either into the other.
  static constexpr PlaceIndex OwnWrite = UINT32_MAX;

  format::BehaviourKind Kind{};
  PlaceIndex First = 0, Second = 0;
  /// Where the two threads were started. Set only if both builds show the
  /// behaviour, but only one shows it between these threads.
  PlaceIndex FirstRole = 0, SecondRole = 0;
  /// A hand-off to a wait, after which only this build goes on without checking
  /// the wait's condition again.
  bool Unchecked = false;

  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const PlacedBehaviour &) const = default;
};

/// A behaviour that only one build has shown so far. It may still turn up in
/// the other.
struct Candidate {
  Version Side{};
  PlacedBehaviour What;
  /// A hash that identifies it across Differences, whose place indices vary.
  uint64_t Name = 0;
  /// Of the raw behaviours that translate to `What`, the one that showed first.
  RawBehaviour Example;
  const Occurrences *Seen = nullptr;
  /// A lower bound on the runs that showed it.
  uint64_t Hits = 0;
  /// A weak candidate may be harmless, or due to the compiler. It is reported
  /// only beside a confirmed one that is not weak.
  bool IsWeak = false;
};

class Difference {
public:
  /// `Map` and both Observations must outlive this object. The Observations
  /// must also outlive every Candidate. `AreExhaustive` says that they come
  /// from exhaustive searches.
  Difference(const Places &Map, PerVersion<const Observations *> Seen,
             bool AreExhaustive = false);

  /// The behaviours of `Side` that the other build has not shown, not even in a
  /// form that an optimiser could have given them.
  std::vector<Candidate> onlyIn(Version Side) const;
  /// The number of the run that first showed each behaviour of `Side`, sorted.
  std::vector<uint64_t> discoveries(Version Side) const;
  /// How many behaviours of `Side` showed in only one run.
  uint64_t singletons(Version Side) const;

private:
  struct Shown {
    std::vector<std::pair<const RawBehaviour *, const Occurrences *>> Raws;
  };
  using Projection = std::map<PlacedBehaviour, Shown>;
  /// A behaviour's kind, the object of its second place, and an alias of each
  /// of its places. Two behaviours are equivalent if they share a form.
  using Form = std::tuple<format::BehaviourKind, uint32_t, uint64_t, uint64_t>;

  void findRegions(Version Side);
  void findObjects(Version Side);
  void findCompetingStores(Version Side);
  void project(Version Side);
  PlacedBehaviour withWriter(Version Side, PlacedBehaviour What,
                             const RawBehaviour &Raw) const;
  bool isIgnored(Version Side, const RawBehaviour &Raw) const;
  bool isPlain(PlaceIndex At) const;
  bool isInitialisation(PlaceIndex Write) const;
  bool sharesRegion(Version Side, PlaceIndex At, PlaceIndex Other) const;
  absl::InlinedVector<uint64_t, 4> aliasesOf(Version Side, PlaceIndex At) const;
  absl::InlinedVector<Form, 4> formsOf(Version Side,
                                       const PlacedBehaviour &What) const;
  void addForms(Version Side, const PlacedBehaviour &What);
  bool hasEquivalent(Version Side, const PlacedBehaviour &What) const;
  bool hasMergedWriters(Version Side, const PlacedBehaviour &What,
                        const Shown &How) const;
  bool canDismiss(Version Side, const PlacedBehaviour &What) const;
  void addNewRolePairs(Version Side, std::vector<Candidate> &Found) const;
  void addUncheckedWakeUps(Version Side, std::vector<Candidate> &Found) const;
  Candidate candidate(Version Side, const PlacedBehaviour &What,
                      const Shown &How) const;

  // These are in Weakness.cpp.
  void findHarmlessObjects();
  void findRewrittenAtomics();
  bool isIncidental(Version Side, const PlacedBehaviour &What,
                    format::ContextKey Key) const;
  bool isWeak(Version Side, const PlacedBehaviour &What,
              const RawBehaviour &Raw) const;

  const Places &Map;
  PerVersion<const Observations *> Seen;
  /// Groups the places that touch the same object in either build. Below, an
  /// object is such a group.
  llvm::IntEqClasses Objects;
  /// Indexed by object. Shared: two threads have used it. Guarded: it is
  /// written under a lock.
  std::vector<bool> Shared, Guarded;
  /// Indexed by object: only one build has it, and it cannot change a result.
  std::vector<bool> Harmless;
  /// Indexed by place: an atomic operation that is of another kind in the other
  /// build, though the source is the same.
  std::vector<bool> Rewritten;
  /// Indexed by place: it touches memory that another thread has already used.
  std::vector<bool> AfterSharing;
  /// Indexed by place: its regions. A region is named by its start: the lock of
  /// the enclosing critical section, or else the preceding synchronisation.
  PerVersion<std::vector<std::set<PlaceIndex>>> Regions;
  PerVersion<absl::flat_hash_set<format::ContextKey>> ReferenceCounts;
  PerVersion<Projection> Projected;
  /// The forms of the keys of Projected, also after withWriter(). Each says
  /// whether the second place of some such behaviour does more than read.
  PerVersion<absl::flat_hash_map<Form, bool>> Forms;
  /// The places that were seen to make their access under a lock.
  PerVersion<absl::flat_hash_set<PlaceIndex>> UnderLock;
};

} // namespace impact

#endif
