// Delta debugging: Zeller and Hildebrandt, "Simplifying and Isolating
// Failure-Inducing Input".
#ifndef IMPACT_TOOLS_EXPLAIN_MINIMISE_H
#define IMPACT_TOOLS_EXPLAIN_MINIMISE_H

#include <algorithm>
#include <vector>

namespace impact {

/// Removes ever smaller chunks of the items, the first ones first, for as long
/// as what is left `Suffices`. In the end no single item can be removed. The
/// empty list is not tried.
template <typename Item, typename Test>
std::vector<Item> minimise(std::vector<Item> Items, Test Suffices) {
  size_t ChunkSize = std::max<size_t>(Items.size() / 2, 1);
  while (Items.size() > 1) {
    size_t Before = Items.size();
    for (size_t First = 0; First < Items.size();) {
      std::vector<Item> Rest = Items;
      size_t End = std::min(First + ChunkSize, Rest.size());
      Rest.erase(Rest.begin() + First, Rest.begin() + End);
      if (!Rest.empty() && Suffices(Rest))
        Items = std::move(Rest);
      else
        First = End;
    }
    if (ChunkSize == 1 && Items.size() == Before)
      break;
    ChunkSize = std::max<size_t>(ChunkSize / 2, 1);
  }
  return Items;
}

} // namespace impact

#endif
