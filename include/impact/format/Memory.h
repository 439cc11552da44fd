// Memory orders, and the models that say what they allow.
// Files store these enumerators: append, never renumber.
#ifndef IMPACT_FORMAT_MEMORY_H
#define IMPACT_FORMAT_MEMORY_H

#include <cstdint>

namespace impact::format {

/// Same values as __ATOMIC_RELAXED and its kin.
enum class MemoryOrder : uint8_t {
  Relaxed,
  Consume,
  Acquire,
  Release,
  AcquireRelease,
  Sequential,
};
inline constexpr const char *OrderWords[] = {"relaxed", "consume", "acquire",
                                             "release", "acq_rel", "seq_cst"};

constexpr const char *describe(MemoryOrder Order) {
  return OrderWords[static_cast<int>(Order)];
}
constexpr bool acquires(MemoryOrder Order) {
  return Order != MemoryOrder::Relaxed && Order != MemoryOrder::Release;
}
constexpr bool releases(MemoryOrder Order) {
  return Order >= MemoryOrder::Release;
}

/// The weakest order that promises all that either of the two does.
constexpr MemoryOrder joinOrders(MemoryOrder One, MemoryOrder Other) {
  MemoryOrder Higher = One > Other ? One : Other;
  bool Acquires = acquires(One) || acquires(Other);
  return Higher == MemoryOrder::Release && Acquires
             ? MemoryOrder::AcquireRelease
             : Higher;
}

/// The order of the load that a compare-exchange is when it fails, if the
/// program names only one order.
constexpr MemoryOrder withoutRelease(MemoryOrder Order) {
  return Order == MemoryOrder::Release          ? MemoryOrder::Relaxed
         : Order == MemoryOrder::AcquireRelease ? MemoryOrder::Acquire
                                                : Order;
}

/// What a serial run lets atomics do. Each allows more than the one before.
enum class MemoryModel : uint8_t { Sc, X86, Cpp };
inline constexpr const char *MemoryWords[] = {"sc", "x86", "c++"};

constexpr const char *describe(MemoryModel Model) {
  return MemoryWords[static_cast<int>(Model)];
}

/// The age of a read is the number of newer stores that it misses: 0 if it
/// reads the newest. A read with a higher age is *stale*.
inline constexpr unsigned OldestAge = 15;

/// The weak outcomes that are open to an atomic read. Bit N stands for a stale
/// read of age N, and bit 0 for the spurious failure of a compare-exchange.
using WeakOffers = uint16_t;
inline constexpr WeakOffers SpuriousFailureOffer = 1;

constexpr bool offersAge(WeakOffers Offers, unsigned Age) {
  return Age > 0 && Age <= OldestAge && (Offers >> Age & 1) != 0;
}
/// The highest age on offer that is at most `Limit`; or 0.
constexpr unsigned oldestOnOffer(WeakOffers Offers,
                                 unsigned Limit = OldestAge) {
  unsigned Age = Limit < OldestAge ? Limit : OldestAge;
  while (Age > 0 && !offersAge(Offers, Age))
    --Age;
  return Age;
}

} // namespace impact::format

#endif
