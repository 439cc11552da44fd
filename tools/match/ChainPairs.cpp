#include "match/ChainPairs.h"

#include "model/Spelling.h"

namespace impact {

namespace {

using format::combine;

/// What two chains may have in common. Each trait outweighs all those before it
/// together.
enum Trait {
  /// The frames that both builds have.
  Callers,
  /// What the innermost changed frame calls, and with which arguments.
  Change,
  /// What the innermost frame does, and the variables that it names.
  Label,
  /// The global variable that is touched.
  Object,
  /// The innermost frame's site, if both builds have it.
  Leaf,
  /// For a lock, the first access under it that both builds have.
  Contents,
  /// The outermost function that both builds have.
  Thread,
  TraitCount
};
/// A hash for each trait; 0 if the chain lacks the trait.
using Traits = std::array<uint64_t, TraitCount>;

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
    pairBy(unpaired(), [&](uint32_t Index) { return Chains[Index].Name; });
    // Accesses come first, because they identify the locks around them.
    pairByTraits(/*Accesses=*/true);
    pairByTraits(/*Accesses=*/false);
    separateNarrowedLocks();

    llvm::IntEqClasses Places(Chains.size());
    for (uint32_t Index = 0; Index < Chains.size(); ++Index)
      if (uint32_t Same =
              Partner[Index] != None ? Partner[Index] : findOriginal(Index);
          Same != None)
        Places.join(Index, Same);
    joinLocksTakenTogether(Places);
    return Places;
  }

private:
  static constexpr uint32_t None = UINT32_MAX;

  std::vector<uint32_t> unpaired() const {
    std::vector<uint32_t> Found;
    for (uint32_t Index = 0; Index < Chains.size(); ++Index)
      if (Partner[Index] == None)
        Found.push_back(Index);
    return Found;
  }

  /// Pairs those of the chains `Among` that are unpaired, and have the same
  /// action and the same key, in source order. A key of 0 matches nothing.
  template <typename KeyOf>
  void pairBy(const std::vector<uint32_t> &Among, KeyOf Key) {
    absl::flat_hash_map<uint64_t, std::deque<uint32_t>> Waiting;
    for (uint32_t Index : Among) {
      uint64_t Value = Partner[Index] == None ? Key(Index) : 0;
      if (!Value)
        continue;
      Value = combine(Value, static_cast<uint64_t>(Chains[Index].What));
      if (Chains[Index].Side == Old) {
        Waiting[Value].push_back(Index);
      } else if (auto Queue = Waiting.find(Value);
                 Queue != Waiting.end() && !Queue->second.empty()) {
        Partner[Index] = Queue->second.front();
        Partner[Queue->second.front()] = Index;
        Queue->second.pop_front();
      }
    }
  }

  uint64_t labelOf(const Chain &Owner, const ChainFrame &Frame) const {
    return Match.outline(Owner.Side).label(*Frame.At, true);
  }

  /// Names the outermost function of a chain that both builds have.
  uint64_t rootOf(const Chain &Each) const {
    for (const ChainFrame &Frame : Each.Frames)
      if (const auto *Body =
              Match.outline(Each.Side).function(Frame.At->Function);
          Body && Body->Partner)
        return Body->PairName;
    return 0;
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

  Traits traitsOf(const Chain &Each) const {
    Traits Found{};
    if (Each.Frames.empty())
      return Found;
    const ChainFrame &Last = Each.Frames.back();
    Found[Callers] = combine(Each.keptFrames(), 1);
    Found[Thread] = combine(rootOf(Each), 1);
    if (const ChainFrame *Changed = Each.lastChange())
      Found[Change] = labelOf(Each, *Changed);
    if (!Last.At->Detail.empty())
      Found[Label] = labelOf(Each, Last);
    if (!Each.ObjectName.empty())
      Found[Object] = hashText(Each.ObjectName);
    if (Last.Match && Last.Match->In[Old] && Last.Match->In[New])
      Found[Leaf] = Last.Match->In[Old]->Id;
    return Found;
  }

  /// Whether a set of traits, one bit for each, is reason enough to pair a
  /// chain.
  static bool suffices(const Chain &Each, unsigned Set) {
    auto Has = [&](Trait Wanted) { return (Set >> Wanted & 1) != 0; };
    // Unchanged code may only not have run yet in the other build. It is paired
    // only if that build reaches it through extra calls, such as a new wrapper.
    const ChainFrame *Changed = Each.lastChange();
    if (!Changed)
      return Has(Leaf) && Has(Callers);
    // Comparing an access with one to another variable would invent a change.
    return !format::isPlainAccess(Each.What) ||
           (Changed->Match && (Has(Leaf) || Has(Object) || Has(Label)));
  }

  /// Pairs each chain with the one that shares its weightiest traits. To that
  /// end it goes through the sets of traits, from all of them down to none.
  void pairByTraits(bool Accesses) {
    std::vector<uint32_t> Among = unpaired();
    std::erase_if(Among, [&](uint32_t Index) {
      return format::isPlainAccess(Chains[Index].What) != Accesses;
    });
    std::vector<Traits> Known(Chains.size());
    for (uint32_t Index : Among)
      Known[Index] = traitsOf(Chains[Index]);
    forEachGuardedAccess([&](uint32_t Access, uint32_t Before, uint32_t After) {
      for (uint32_t Lock : {Before, After})
        if (!Known[Lock][Contents])
          Known[Lock][Contents] = Access + 1;
    });
    for (unsigned Set = 1U << TraitCount; Set-- > 0;)
      pairBy(Among, [&](uint32_t Index) -> uint64_t {
        uint64_t Key = 1;
        for (unsigned Bit = 0; Bit < TraitCount; ++Bit)
          if (Set >> Bit & 1) {
            if (!Known[Index][Bit])
              return 0;
            Key = combine(Key, Known[Index][Bit]);
          }
        return suffices(Chains[Index], Set) ? Key : 0;
      });
  }

  /// Whether two lock calls of one build may together stand for one std::lock
  /// of the other. In the new build they must be nested, because locks that are
  /// taken in turn are a split critical section. In the old build they may also
  /// lie side by side, as in the branches that put two locks in order.
  bool areTakenTogether(uint32_t First, uint32_t Second) const {
    const Chain &One = Chains[First], &Two = Chains[Second];
    if (One.Side != Two.Side || One.What != Two.What)
      return false;
    if (lockAround(One) == Second || lockAround(Two) == First)
      return true;
    return One.Side == Old && rootOf(One) == rootOf(Two) &&
           One.keptFrames(One.Frames.size() - 1) ==
               Two.keptFrames(Two.Frames.size() - 1);
  }

  /// One call of std::lock stands for all the lock calls that it replaces, or
  /// that replace it.
  void joinLocksTakenTogether(llvm::IntEqClasses &Places) const {
    for (uint32_t Call = 0; Call < Chains.size(); ++Call) {
      uint32_t First = Partner[Call];
      if (Chains[Call].What != format::Action::Lock || First == None ||
          !takesSeveralLocks(Chains[Call]) || takesSeveralLocks(Chains[First]))
        continue;
      for (uint32_t Second : unpaired())
        if (Chains[Second].lastChange() && areTakenTogether(First, Second))
          Places.join(Second, Call);
    }
  }

  bool takesSeveralLocks(const Chain &Each) const {
    return impact::takesSeveralLocks(Match.program(Each.Side),
                                     Each.Contexts[0]);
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
    const ChainFrame *Changed = Extra.lastChange();
    if (!Changed || format::isPlainAccess(Extra.What) ||
        Narrowed.contains(Index))
      return None;
    size_t Depth = Extra.keptDepth();
    auto IsCopy = [&](const Chain &Each) {
      return Each.Side == Extra.Side && Each.What == Extra.What &&
             Each.Frames.size() > Depth && Each.keptDepth() >= Depth &&
             Each.ObjectName == Extra.ObjectName &&
             Each.keptFrames(Depth) == Extra.keptFrames(Depth) &&
             rootOf(Each) == rootOf(Extra) &&
             labelOf(Each, Each.Frames.back()) ==
                 labelOf(Extra, Extra.Frames.back()) &&
             std::any_of(Each.Frames.begin() + Depth, Each.Frames.end(),
                         [&](const ChainFrame &Frame) {
                           return labelOf(Each, Frame) ==
                                  labelOf(Extra, *Changed);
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
};

} // namespace

llvm::IntEqClasses pairChains(const SiteMatch &Match,
                              const std::vector<Chain> &Chains,
                              const Traces &NewTraces) {
  return ChainPairer(Match, Chains, NewTraces).run();
}

} // namespace impact
