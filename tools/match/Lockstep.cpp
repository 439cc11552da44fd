#include "match/Lockstep.h"

#include <map>
#include <set>

namespace impact {

namespace {

using PlacePair = PerVersion<uint32_t>;

class Lockstep {
public:
  Lockstep(const std::vector<Chain> &Chains, const llvm::IntEqClasses &Places)
      : Chains(Chains), Sides(Chains.size()) {
    for (uint32_t Index = 0; Index < Chains.size(); ++Index) {
      Sides[Places.findLeader(Index)][Chains[Index].Side] = true;
      for (format::ContextKey Key : Chains[Index].Contexts)
        PlaceOf[Chains[Index].Side][Key] = Places.findLeader(Index);
    }
  }

  void align(const std::vector<Traces::Step> &Before,
             const std::vector<Traces::Step> &After) {
    std::map<format::ThreadIndex, std::vector<PlacePair>> ByThread;
    for (size_t Index = 0; Index < std::min(Before.size(), After.size());
         ++Index) {
      auto From = PlaceOf[Old].find(Before[Index].Where);
      auto To = PlaceOf[New].find(After[Index].Where);
      if (From != PlaceOf[Old].end() && To != PlaceOf[New].end())
        ByThread[Before[Index].Thread].push_back({From->second, To->second});
    }
    for (const auto &[Thread, Steps] : ByThread)
      alignThread(Steps);
  }

  /// Cancels the join of an added step with an existing one if some run
  /// performs the two in succession. The added step is then an extra one and
  /// not a replacement, even though other runs perform only one of the two.
  void keepSecondStepsApart(const Traces &NewTraces) {
    for (auto [FirstKey, SecondKey] : NewTraces.Follows) {
      auto First = PlaceOf[New].find(FirstKey),
           Second = PlaceOf[New].find(SecondKey);
      if (First == PlaceOf[New].end() || Second == PlaceOf[New].end() ||
          isInBoth(First->second) == isInBoth(Second->second))
        continue;
      Joins.erase({First->second, Second->second});
      Joins.erase({Second->second, First->second});
    }
  }

  std::set<PlacePair> Joins;

private:
  bool isInBoth(uint32_t Place) const {
    return Sides[Place][Old] && Sides[Place][New];
  }

  void alignThread(const std::vector<PlacePair> &Steps) {
    // If the two threads begin at different places that both builds have, they
    // were only started in another order, and neither replaces the other.
    if (auto [From, To] = Steps[0];
        From != To && isInBoth(From) && isInBoth(To))
      return;
    PerVersion<absl::flat_hash_set<uint32_t>> Visited;
    for (PlacePair Each : Steps)
      for (Version Side : BothVersions)
        Visited[Side].insert(Each[Side]);
    // Places are joined only if each thread visits just one of the two. A
    // thread that visits both has changed their order, which is a real change.
    for (auto [From, To] : Steps)
      if (!Visited[New].contains(From) && !Visited[Old].contains(To) &&
          Chains[From].What == Chains[To].What)
        Joins.insert({From, To});
  }

  const std::vector<Chain> &Chains;
  std::vector<PerVersion<bool>> Sides;
  PerVersion<absl::flat_hash_map<format::ContextKey, uint32_t>> PlaceOf;
};

} // namespace

void joinInLockstep(const std::vector<Chain> &Chains,
                    PerVersion<const Traces *> Seen,
                    llvm::IntEqClasses &Places) {
  Lockstep Aligner(Chains, Places);
  for (const auto &[Shape, Before] : Seen[Old]->ByShape)
    if (auto After = Seen[New]->ByShape.find(Shape);
        After != Seen[New]->ByShape.end())
      Aligner.align(Before, After->second);
  Aligner.keepSecondStepsApart(*Seen[New]);
  for (auto [From, To] : Aligner.Joins)
    Places.join(From, To);
}

} // namespace impact
