#include "compare/Ranking.h"

#include "compare/Sentences.h"

namespace impact {

/// A lower cost ranks higher. A new value that is read, or lost atomicity, says
/// more than a new order of locks.
static int costOfKind(const PlacedBehaviour &What) {
  switch (What.Kind) {
  case format::BehaviourKind::Refusal:
    return 0;
  case format::BehaviourKind::ReadsFrom:
    return What.First == PlacedBehaviour::OwnWrite ? 2 : 0;
  case format::BehaviourKind::Overlap:
    return 1;
  case format::BehaviourKind::LockSet:
    return What.First ? 2 : 0;
  case format::BehaviourKind::HandOff:
  case format::BehaviourKind::LockOrder:
    return 2;
  }
  return 0;
}

static int costOf(const Places &Map, const Candidate &Each) {
  // An unchecked wake-up comes first: it causes whatever is new after it.
  if (Each.What.Unchecked)
    return -1;
  constexpr int PerEditedLine = 3;
  int Cost = costOfKind(Each.What);
  for (format::ContextKey Key : {Each.Example.First, Each.Example.Second}) {
    const auto &Chains = Map[Map.of(Each.Side, Key)].Chains[Each.Side];
    if (Chains.empty() || Chains[0]->Frames.empty())
      continue;
    const MatchedSite *Leaf = Chains[0]->Frames.back().Match;
    if (!Leaf || !Leaf->In[other(Each.Side)])
      Cost += PerEditedLine;
  }
  return Cost;
}

void rankCandidates(const Places &Map, std::vector<Candidate> &Found) {
  // The first `Varied` places are filled one by one from the `Considered`
  // cheapest. A candidate costs more the fewer new lines it names: 0, 1 or 2.
  constexpr int Varied = 8;
  constexpr size_t Considered = 200;
  constexpr int CostByFreshLines[] = {9, 2, 0};
  struct Entry {
    int Cost;
    Candidate Ranked;
    std::vector<Location> Lines;
  };
  std::vector<Entry> Entries;
  Entries.reserve(Found.size());
  for (const Candidate &Each : Found)
    Entries.push_back({costOf(Map, Each), Each, {}});
  std::stable_sort(
      Entries.begin(), Entries.end(),
      [](const Entry &One, const Entry &Two) { return One.Cost < Two.Cost; });

  auto End = Entries.begin() + std::min(Considered, Entries.size());
  for (auto Each = Entries.begin(); Each != End; ++Each)
    Each->Lines = locateCandidate(Map, Each->Ranked);
  std::set<Location> Named;
  auto CostNow = [&](const Entry &Each) {
    std::set<Location> Fresh;
    for (const Location &At : Each.Lines)
      if (!Named.contains(At))
        Fresh.insert(At);
    return Each.Cost + (Named.empty() ? 0 : CostByFreshLines[Fresh.size()]);
  };
  for (auto Next = Entries.begin();
       Next != End && Next - Entries.begin() < Varied; ++Next) {
    auto Best =
        std::min_element(Next, End, [&](const Entry &One, const Entry &Two) {
          return CostNow(One) < CostNow(Two);
        });
    std::rotate(Next, Best, Best + 1);
    Named.insert(Next->Lines.begin(), Next->Lines.end());
  }
  for (size_t Index = 0; Index < Found.size(); ++Index)
    Found[Index] = Entries[Index].Ranked;
}

} // namespace impact
