// A Bloom set of 64-bit hashes, over memory that the caller owns. It may say
// that it has what was never added, and never the reverse.
#ifndef IMPACT_BASELINE_BLOOMSET_H
#define IMPACT_BASELINE_BLOOMSET_H

#include "impact/format/Hash.h"

#include <cstdint>

namespace impact::baseline {

struct BloomShape {
  /// A power of two, so that a larger set folds into a smaller one.
  uint64_t Words = 0;
  uint32_t Probes = 0;

  static constexpr uint64_t MaxWords = uint64_t{1} << 27;
  static constexpr uint32_t MaxProbes = 32;

  /// Holds `Capacity` hashes with one false positive in `OneIn` look-ups at
  /// most: log2(OneIn) probes, and 1 / ln 2 bits for each probe of each hash.
  static constexpr BloomShape sizedFor(uint64_t Capacity, uint64_t OneIn) {
    BloomShape Shape{1, 1};
    while (Shape.Probes < MaxProbes && uint64_t{1} << Shape.Probes < OneIn)
      ++Shape.Probes;
    double Bits = 1.4427 * static_cast<double>(Capacity) * Shape.Probes;
    while (Shape.Words < MaxWords &&
           static_cast<double>(Shape.Words) * 64 < Bits)
      Shape.Words *= 2;
    return Shape;
  }
};

/// insert() and contains() are lock-free, for any number of threads.
class BloomSet {
public:
  BloomSet() = default;
  /// `Bits` has Shape.Words words; all zero for an empty set.
  BloomSet(uint64_t *Bits, BloomShape Shape) : Bits(Bits), Shape(Shape) {}

  /// True if the set lacked it. Threads that add one hash at once may all get
  /// true; at least one does.
  bool insert(uint64_t Hash) {
    bool IsNew = false;
    forEachProbe(Hash, [&](uint64_t &Word, uint64_t Bit) {
      // Most hashes are there already, and reading keeps the line shared.
      if (!(__atomic_load_n(&Word, __ATOMIC_RELAXED) & Bit))
        IsNew |= !(__atomic_fetch_or(&Word, Bit, __ATOMIC_RELAXED) & Bit);
      return true;
    });
    return IsNew;
  }

  bool contains(uint64_t Hash) const {
    return forEachProbe(Hash, [](const uint64_t &Word, uint64_t Bit) {
      return (__atomic_load_n(&Word, __ATOMIC_RELAXED) & Bit) != 0;
    });
  }

  /// Adds a set that has no fewer words and probes than this one.
  void absorb(const BloomSet &Other) {
    for (uint64_t Index = 0; Index < Other.Shape.Words; ++Index)
      Bits[Index & (Shape.Words - 1)] |= Other.Bits[Index];
  }

  /// The current chance that contains() is true for a hash that was never
  /// added.
  double falsePositiveRate() const {
    uint64_t Set = 0;
    for (uint64_t Index = 0; Index < Shape.Words; ++Index)
      Set += __builtin_popcountll(Bits[Index]);
    double Fill =
        Set ? static_cast<double>(Set) / static_cast<double>(Shape.Words * 64)
            : 0;
    double Rate = Fill;
    for (uint32_t Probe = 1; Probe < Shape.Probes; ++Probe)
      Rate *= Fill;
    return Rate;
  }

  /// Whether it has more than twice the false positives that it was sized for.
  bool tooFull() const {
    return falsePositiveRate() *
               static_cast<double>(uint64_t{1} << Shape.Probes) >
           2;
  }

  BloomShape shape() const { return Shape; }
  const uint64_t *bits() const { return Bits; }

private:
  /// Double hashing (Kirsch and Mitzenmacher). The stride is odd, so the
  /// probes are distinct. Stops at the first false.
  template <typename Visitor>
  bool forEachProbe(uint64_t Hash, Visitor Visit) const {
    if (Shape.Words == 0)
      return false;
    uint64_t Position = format::scramble(Hash);
    uint64_t Stride = format::combine(Position, Hash) | 1;
    for (uint32_t Probe = 0; Probe < Shape.Probes; ++Probe, Position += Stride)
      if (!Visit(Bits[(Position >> 6) & (Shape.Words - 1)],
                 uint64_t{1} << (Position & 63)))
        return false;
    return true;
  }

  uint64_t *Bits = nullptr;
  BloomShape Shape;
};

} // namespace impact::baseline

#endif
