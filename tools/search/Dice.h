// The search's randomness. Unlike the standard distributions, it gives the same
// numbers with every library.
#ifndef IMPACT_TOOLS_SEARCH_DICE_H
#define IMPACT_TOOLS_SEARCH_DICE_H

#include "impact/format/Hash.h"

#include <cstdint>
#include <initializer_list>

namespace impact {

class Dice {
public:
  explicit Dice(uint64_t Seed) : Seed(Seed) {}

  uint64_t next() { return format::combine(Seed, ++Throws); }
  uint64_t below(uint64_t Limit) { return next() % Limit; }
  bool oneIn(uint64_t Count) { return below(Count) == 0; }
  /// In [0, 1).
  double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

  /// The range must not be empty.
  template <typename Range> const auto &pick(const Range &Items) {
    return Items[below(Items.size())];
  }
  template <typename Item> Item pick(std::initializer_list<Item> Items) {
    return Items.begin()[below(Items.size())];
  }

private:
  uint64_t Seed, Throws = 0;
};

} // namespace impact

#endif
