#include "match/Traces.h"

#include <map>
#include <set>

namespace impact {

void Traces::add(const Run &Done) {
  constexpr size_t MostStepsKept = 100'000;
  using Track = std::tuple<format::ThreadIndex, uint64_t, format::Action>;
  absl::flat_hash_map<Track, format::ContextIndex> Latest;
  absl::flat_hash_map<uint64_t, uint64_t> ObjectRanks;
  std::vector<Step> Steps;
  uint64_t Shape = 0;
  for (const format::Event &Each : Done.Events) {
    if (format::isPlainAccess(Each.What))
      continue;
    format::ContextIndex &Before =
        Latest[{Each.Thread, Each.Object, Each.What}];
    if (Before)
      Follows.emplace(Done.key(Before), Done.key(Each.Where));
    Before = Each.Where;
    if (StepsKept + Done.Events.size() > MostStepsKept)
      continue;
    uint64_t Rank =
        ObjectRanks.try_emplace(Each.Object, ObjectRanks.size()).first->second;
    Shape = format::combine(format::combine(Shape, Rank),
                            uint64_t{Each.Thread} << 8 |
                                static_cast<uint8_t>(Each.What));
    Steps.push_back({Each.Thread, Done.key(Each.Where)});
  }
  if (size_t Count = Steps.size();
      ByShape.try_emplace(Shape, std::move(Steps)).second)
    StepsKept += Count;
}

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

  /// An added step that its neighbour can follow, or go before, stands beside
  /// it and not in its stead, although some runs have only one of the two.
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
    // Threads that were started in another order are not each other's stead.
    if (auto [From, To] = Steps[0];
        From != To && isInBoth(From) && isInBoth(To))
      return;
    PerVersion<absl::flat_hash_set<uint32_t>> Visited;
    for (PlacePair Each : Steps)
      for (Version Side : BothVersions)
        Visited[Side].insert(Each[Side]);
    // A thread that does both things has changed their order, which is real.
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
