// Pointer chasing: both threads search one tree that neither changes.
#include "Workload.h"

#include <map>

int main() {
  constexpr uint32_t Keys = 50000, Searches = 600000;
  std::map<uint32_t, uint32_t> Tree;
  uint64_t Seed = 1;
  for (uint32_t Index = 0; Index < Keys; ++Index)
    Tree[nextRandom(Seed)] = Index;
  return runWorkers([&](int Rank) {
    uint64_t State = Rank + 2, Sum = 0;
    for (uint32_t Search = 0; Search < Searches; ++Search)
      if (auto Found = Tree.lower_bound(nextRandom(State)); Found != Tree.end())
        Sum += Found->second;
    return Sum;
  });
}
