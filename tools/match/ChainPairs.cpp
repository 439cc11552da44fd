#include "match/ChainPairs.h"

#include <map>
#include <optional>

namespace impact {

namespace {

using format::combine;
using ChainKey = std::optional<uint64_t>;

/// What two chains must have in common to be paired, strongest first.
enum class Criterion { MovedSite, ObjectAndLabel, Object, Label, ActionOnly };

class ChainPairer {
public:
  ChainPairer(const SiteMatch &Match, const std::vector<Chain> &Chains,
              const Traces &NewTraces)
      : Match(Match), Chains(Chains), NewTraces(NewTraces),
        Partner(Chains.size(), None) {
    for (uint32_t Index = 0; Index < Chains.size(); ++Index)
      if (format::isLockAcquisition(Chains[Index].What))
        for (format::ContextKey Key : Chains[Index].Contexts)
          Locks[Chains[Index].Side][Key] = Index;
  }

  llvm::IntEqClasses run() {
    const std::initializer_list<Criterion> StrongCriteria = {
        Criterion::MovedSite, Criterion::ObjectAndLabel, Criterion::Object,
        Criterion::Label};
    pairBy([](const Chain &Each) { return ChainKey(Each.Name); });
    // Accesses are paired first, because their variables' names are the best
    // evidence. Those pairs then identify the locks around the accesses and the
    // threads that make them.
    OnlyAccesses = true;
    pairInThread(StrongCriteria);
    pairAnywhere({Criterion::MovedSite});
    OnlyAccesses = false;
    learnRoots();
    pairLocksByContents();
    pairInThread(StrongCriteria);
    pairWrapped();
    learnRoots();
    pairInThread(StrongCriteria);
    pairInThread({Criterion::ActionOnly});
    pairAnywhere(StrongCriteria);
    pairAnywhere({Criterion::ActionOnly});
    separateNarrowedLocks();

    llvm::IntEqClasses Places(Chains.size());
    for (uint32_t Index = 0; Index < Chains.size(); ++Index)
      if (uint32_t Same =
              Partner[Index] != None ? Partner[Index] : findOriginal(Index);
          Same != None)
        Places.join(Index, Same);
    return Places;
  }

private:
  static constexpr uint32_t None = UINT32_MAX;

  /// Pairs the unpaired chains that have equal keys, in source order.
  template <typename KeyOf> void pairBy(KeyOf Key) {
    absl::flat_hash_map<uint64_t, std::deque<uint32_t>> Waiting;
    for (uint32_t Index = 0; Index < Chains.size(); ++Index) {
      ChainKey Value = Partner[Index] == None ? Key(Chains[Index]) : ChainKey();
      if (!Value)
        continue;
      auto &Queue =
          Waiting[combine(*Value, static_cast<uint64_t>(Chains[Index].What))];
      if (Chains[Index].Side == Old) {
        Queue.push_back(Index);
      } else if (!Queue.empty()) {
        Partner[Index] = Queue.front();
        Partner[Queue.front()] = Index;
        Queue.pop_front();
      }
    }
  }

  uint64_t labelOf(const Chain &Owner, const ChainFrame &Frame) const {
    return Match.outline(Owner.Side).label(*Frame.At, true);
  }

  /// Identifies the thread function that a chain runs under, by a value that is
  /// equal in both builds. That is the one that learnRoots() chose, or else the
  /// chain's outermost function that both builds have.
  uint64_t rootOf(const Chain &Each) const {
    if (auto Learnt = LearntRoots[Each.Side].find(entryOf(Each));
        Learnt != LearntRoots[Each.Side].end())
      return Learnt->second;
    for (const ChainFrame &Frame : Each.Frames)
      if (const auto *Body =
              Match.outline(Each.Side).function(Frame.At->Function);
          Body && Body->Partner)
        return Body->PairName;
    return 0;
  }

  static uint64_t entryOf(const Chain &Each) {
    return Each.Frames.empty() ? 0 : Each.Frames[0].At->Function;
  }

  /// Matches each outermost function of the new build with the old one that
  /// most of its chains are paired with.
  void learnRoots() {
    std::map<uint64_t, std::map<uint64_t, size_t>> Votes;
    for (uint32_t Index = 0; Index < Chains.size(); ++Index)
      if (Chains[Index].Side == New && Partner[Index] != None)
        ++Votes[entryOf(Chains[Index])][entryOf(Chains[Partner[Index]])];
    for (const auto &[Entry, Tally] : Votes) {
      uint64_t Winner = std::max_element(Tally.begin(), Tally.end(),
                                         [](const auto &One, const auto &Two) {
                                           return One.second < Two.second;
                                         })
                            ->first;
      LearntRoots[New][Entry] = LearntRoots[Old][Winner] = Winner;
    }
  }

  /// The index of the lock that a chain lies under, if there is just one.
  uint32_t lockAround(const Chain &Access) const {
    uint32_t Found = None;
    for (format::ContextKey Anchor :
         Match.program(Access.Side).context(Access.Contexts[0])->Anchors) {
      auto Lock = Locks[Access.Side].find(Anchor);
      if (Lock == Locks[Access.Side].end() ||
          (Found != None && Found != Lock->second))
        return None;
      Found = Lock->second;
    }
    return Found;
  }

  /// Visits the old and the new lock around each access that both builds have.
  template <typename Visitor> void forEachGuardedAccess(Visitor Visit) const {
    for (uint32_t Index = 0; Index < Chains.size(); ++Index) {
      if (Chains[Index].Side != Old || Partner[Index] == None ||
          !(format::isPlainAccess(Chains[Index].What) ||
            format::isAtomicAccess(Chains[Index].What)))
        continue;
      uint32_t Before = lockAround(Chains[Index]);
      uint32_t After = lockAround(Chains[Partner[Index]]);
      if (Before != None && After != None)
        Visit(Index, Before, After);
    }
  }

  void pairLocksByContents() {
    forEachGuardedAccess([&](uint32_t, uint32_t Before, uint32_t After) {
      if (Partner[Before] == None && Partner[After] == None &&
          Chains[Before].What == Chains[After].What &&
          Chains[Before].lastChange() && Chains[After].lastChange()) {
        Partner[Before] = After;
        Partner[After] = Before;
      }
    });
  }

  static uint64_t keptFrames(const Chain &Each, size_t Depth = SIZE_MAX) {
    uint64_t Hash = 0;
    for (size_t Index = 0; Index < std::min(Depth, Each.Frames.size()); ++Index)
      if (Each.Frames[Index].isKept())
        Hash = combine(Hash, Each.Frames[Index].Name);
    return Hash;
  }

  ChainKey keyFor(const Chain &Each, Criterion Kind) const {
    const ChainFrame *Change = Each.lastChange();
    // Comparing an access with one to another variable would invent a change.
    if (!Change || (OnlyAccesses && !format::isPlainAccess(Each.What)) ||
        (format::isPlainAccess(Each.What) &&
         (!Change->Match || Kind == Criterion::ActionOnly)))
      return {};
    switch (Kind) {
    case Criterion::MovedSite:
      return Change->Match && Change->Match->Change == SiteChange::Moved
                 ? ChainKey(Change->Match->In[Old]->Id)
                 : ChainKey();
    case Criterion::ObjectAndLabel:
    case Criterion::Object:
      if (Each.ObjectName.empty())
        return {};
      return combine(hashText(Each.ObjectName),
                     Kind == Criterion::Object ? 0 : labelOf(Each, *Change));
    case Criterion::Label:
      return Change->At->Detail.empty() ? ChainKey() : labelOf(Each, *Change);
    case Criterion::ActionOnly:
      return 0;
    }
    return {};
  }

  /// Pairs chains that have a frame which the other build lacks.
  template <typename ScopeOf>
  void pairWithin(std::initializer_list<Criterion> Criteria, ScopeOf Scope) {
    for (Criterion Kind : Criteria)
      pairBy([&](const Chain &Each) {
        ChainKey Key = keyFor(Each, Kind);
        ChainKey Where = Key ? ChainKey(Scope(Each)) : ChainKey();
        return Where ? combine(*Where, *Key) : ChainKey();
      });
  }

  void pairAnywhere(std::initializer_list<Criterion> Criteria) {
    pairWithin(Criteria, [](const Chain &) { return uint64_t{0}; });
  }

  /// Pairs chains that run under the same thread function. Those that share the
  /// most callers are paired first.
  void pairInThread(std::initializer_list<Criterion> Criteria) {
    pairWithin(Criteria, [&](const Chain &Each) {
      return combine(rootOf(Each), keptFrames(Each));
    });
    size_t Deepest = 0;
    for (const Chain &Each : Chains)
      if (Each.lastChange())
        Deepest = std::max(Deepest, Each.keptDepth());
    for (size_t Depth = Deepest + 1; Depth-- > 0;)
      pairWithin(Criteria, [&](const Chain &Each) {
        return Each.keptDepth() < Depth
                   ? ChainKey()
                   : combine(rootOf(Each), keptFrames(Each, Depth));
      });
  }

  /// Pairs chains that end at the same kept site, where one build reaches it
  /// through extra calls, such as a new wrapper function.
  void pairWrapped() {
    pairBy([](const Chain &Each) {
      return !Each.Frames.empty() && Each.Frames.back().isKept()
                 ? ChainKey(keptFrames(Each))
                 : ChainKey();
    });
  }

  /// Unpairs a lock that moved from around a loop to inside it. It is the same
  /// call, but it opens a different critical section.
  void separateNarrowedLocks() {
    forEachGuardedAccess([&](uint32_t Access, uint32_t Before, uint32_t After) {
      if (Partner[Before] == After &&
          Chains[Partner[Access]].loopDepth() == Chains[Access].loopDepth() &&
          Chains[Before].loopDepth() < Chains[Access].loopDepth() &&
          Chains[Before].loopDepth() < Chains[After].loopDepth())
        Narrowed.insert(After);
    });
    for (uint32_t After : Narrowed)
      Partner[std::exchange(Partner[After], None)] = None;
  }

  bool follows(const Chain &First, const Chain &Second) const {
    for (format::ContextKey From : First.Contexts)
      for (format::ContextKey To : Second.Contexts)
        if (NewTraces.Follows.contains(std::pair(From, To)))
          return true;
    return false;
  }

  /// Whether one step of the old build has become two consecutive steps, as
  /// when a critical section is split or a flag is read twice. Copies in the
  /// arms of a branch, or in a peeled or unrolled loop, still count as one
  /// step.
  bool isSecondStep(const Chain &Extra, uint32_t Original) const {
    const Chain &Same = Chains[Original];
    if (Extra.Side == Old || (!follows(Extra, Same) && !follows(Same, Extra)))
      return false;
    if (Extra.loopDepth() != Same.loopDepth() ||
        Extra.loopDepth() != Chains[Partner[Original]].loopDepth())
      return false;
    const Site &One = *Extra.Frames[Extra.keptDepth()].At;
    const Site &Two = *Same.Frames[Extra.keptDepth()].At;
    bool InArms = One.Nesting == Two.Nesting && One.Nesting.ends_with('B') &&
                  One.Block != Two.Block && Extra.loopDepth() > 0;
    return !InArms && !(follows(Extra, Extra) && follows(Same, Same));
  }

  /// If an unpaired chain is a copy of a paired chain in its own build, returns
  /// the nearest such original.
  uint32_t findOriginal(uint32_t Index) const {
    const Chain &Extra = Chains[Index];
    const ChainFrame *Change = Extra.lastChange();
    if (!Change || format::isPlainAccess(Extra.What) ||
        Narrowed.contains(Index))
      return None;
    size_t Depth = Extra.keptDepth();
    auto IsCopy = [&](const Chain &Each) {
      return Each.Side == Extra.Side && Each.What == Extra.What &&
             Each.Frames.size() > Depth && Each.keptDepth() >= Depth &&
             Each.ObjectName == Extra.ObjectName &&
             keptFrames(Each, Depth) == keptFrames(Extra, Depth) &&
             rootOf(Each) == rootOf(Extra) &&
             labelOf(Each, Each.Frames.back()) ==
                 labelOf(Extra, Extra.Frames.back()) &&
             std::any_of(Each.Frames.begin() + Depth, Each.Frames.end(),
                         [&](const ChainFrame &Frame) {
                           return labelOf(Each, Frame) ==
                                  labelOf(Extra, *Change);
                         });
    };
    for (uint32_t Distance = 1; Distance < Chains.size(); ++Distance)
      for (uint32_t Near : {Index - Distance, Index + Distance})
        if (Near < Chains.size() && Partner[Near] != None &&
            IsCopy(Chains[Near]))
          return isSecondStep(Extra, Near) ? None : Near;
    return None;
  }

  const SiteMatch &Match;
  const std::vector<Chain> &Chains;
  const Traces &NewTraces;
  std::vector<uint32_t> Partner;
  absl::flat_hash_set<uint32_t> Narrowed;
  PerVersion<absl::flat_hash_map<format::ContextKey, uint32_t>> Locks;
  bool OnlyAccesses = false;
  /// The results of learnRoots(), by the ID of the outermost function.
  PerVersion<absl::flat_hash_map<uint64_t, uint64_t>> LearntRoots;
};

} // namespace

llvm::IntEqClasses pairChains(const SiteMatch &Match,
                              const std::vector<Chain> &Chains,
                              const Traces &NewTraces) {
  return ChainPairer(Match, Chains, NewTraces).run();
}

} // namespace impact
