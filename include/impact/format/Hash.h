// The hashes behind site IDs, context keys and checksums. Their values are
// stored in baselines and replay files, so they must never change.
#ifndef IMPACT_FORMAT_HASH_H
#define IMPACT_FORMAT_HASH_H

#include <cstddef>
#include <cstdint>

namespace impact::format {

/// The SplitMix64 finaliser: a bijection that spreads every bit.
constexpr uint64_t scramble(uint64_t Value) {
  Value = (Value ^ (Value >> 30)) * 0xbf58476d1ce4e5b9;
  Value = (Value ^ (Value >> 27)) * 0x94d049bb133111eb;
  return Value ^ (Value >> 31);
}

/// Extends a hash by one word. Order matters.
constexpr uint64_t combine(uint64_t Hash, uint64_t Word) {
  return scramble(Hash * 0x9e3779b97f4a7c15 + Word + 1);
}

inline uint64_t hashBytes(const void *Data, size_t Size) {
  const auto *Bytes = static_cast<const unsigned char *>(Data);
  uint64_t Hash = Size;
  for (; Size >= 8; Size -= 8, Bytes += 8) {
    uint64_t Word = 0;
    __builtin_memcpy(&Word, Bytes, 8);
    Hash = combine(Hash, Word);
  }
  uint64_t Tail = 0;
  for (size_t Index = 0; Index < Size; ++Index)
    Tail |= uint64_t{Bytes[Index]} << (8 * Index);
  return combine(Hash, Tail);
}

} // namespace impact::format

#endif
