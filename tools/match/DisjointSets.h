// Union-find over the numbers below a size.
#ifndef IMPACT_TOOLS_MATCH_DISJOINTSETS_H
#define IMPACT_TOOLS_MATCH_DISJOINTSETS_H

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace impact {

class DisjointSets {
public:
  explicit DisjointSets(size_t Size) : Parent(Size) {
    std::iota(Parent.begin(), Parent.end(), 0);
  }

  /// The least member of its set.
  uint32_t find(uint32_t Member) const {
    while (Parent[Member] != Member)
      Member = Parent[Member] = Parent[Parent[Member]];
    return Member;
  }
  void join(uint32_t One, uint32_t Two) {
    One = find(One);
    Two = find(Two);
    Parent[std::max(One, Two)] = std::min(One, Two);
  }

private:
  mutable std::vector<uint32_t> Parent;
};

} // namespace impact

#endif
