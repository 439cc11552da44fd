// SplitMix64: small, fast, and the same on every platform.
#ifndef IMPACT_RT_PLATFORM_RANDOM_H
#define IMPACT_RT_PLATFORM_RANDOM_H

#include "impact/format/Hash.h"

namespace impact::rt {

class Random {
public:
  constexpr Random() = default;
  /// The streams of one seed are independent: a draw from one does not affect
  /// the others.
  constexpr Random(uint64_t Seed, uint64_t Stream)
      : State(format::combine(format::scramble(Seed), Stream)) {}

  uint64_t next() { return format::scramble(State += 0x9e3779b97f4a7c15); }
  uint64_t below(uint64_t Bound) {
    return static_cast<uint64_t>((__uint128_t{next()} * Bound) >> 64);
  }
  bool perThousand(uint64_t Chances) {
    return Chances > 0 && below(1000) < Chances;
  }

private:
  uint64_t State = 0;
};

} // namespace impact::rt

#endif
