// The search's random numbers. A seed must give the same search everywhere,
// which the standard library's distributions do not promise.
#ifndef IMPACT_RT_POLICY_SEARCH_RANDOMSOURCE_H
#define IMPACT_RT_POLICY_SEARCH_RANDOMSOURCE_H

#include "impact/format/Hash.h"

namespace impact::search {

class RandomSource {
public:
  explicit RandomSource(uint64_t Seed) : Seed(Seed) {}

  uint64_t next() { return format::combine(Seed, ++Draws); }
  uint64_t below(uint64_t Limit) { return next() % Limit; }
  bool oneIn(uint64_t Count) { return below(Count) == 0; }
  /// In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// The range must not be empty.
  template <typename Range> const auto &pick(const Range &Items) {
    return Items[below(Items.size())];
  }
  /// For a list in braces. Repeat an item to make it likelier.
  template <typename Item, size_t Count> Item pick(const Item (&Items)[Count]) {
    return Items[below(Count)];
  }

private:
  uint64_t Seed, Draws = 0;
};

} // namespace impact::search

#endif
