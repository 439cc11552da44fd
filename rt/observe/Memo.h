// A small cache for each task, which lets an observer skip work that it has
// done lately. A Memo is one look-up in that cache. Its key must include
// everything that the result depends on; Task::Salt adds the task and the locks
// that it holds.
#ifndef IMPACT_RT_OBSERVE_MEMO_H
#define IMPACT_RT_OBSERVE_MEMO_H

#include "model/TaskTable.h"

namespace impact::rt {

class Memo {
public:
  /// Room for a context and a flag.
  static constexpr unsigned ValueBits = ContextBits + 1;

  IMPACT_INLINE Memo(Task &Self, uint64_t Action, uint64_t Seen) {
    __uint128_t Product =
        __uint128_t{Action + Self.Salt} * (Seen ^ 0x9e3779b97f4a7c15);
    uint64_t Hash = static_cast<uint64_t>(Product ^ Product >> 64);
    // The index and the check take different bits of the hash.
    Entry = &Self.Cache->Memos[Hash & maskOf(*Self.Cache)];
    Check = Hash >> ValueBits << ValueBits;
  }

  /// Returns false if the key is not in the cache.
  IMPACT_INLINE bool recall(uint64_t &Value) const {
    Value = loadRelaxed(*Entry) ^ Check;
    if (IMPACT_LIKELY(Value >> ValueBits == 0))
      return true;
    Value = loadRelaxed(spare()) ^ Check;
    return Value >> ValueBits == 0;
  }
  void remember(Task &Self, uint64_t Value) const {
    ContextCache &Cache = *Self.Cache;
    if (uint32_t Count = maskOf(Cache) + 2;
        Count < ContextCache::MostMemos && ++Cache.MemoMisses > 2 * Count)
      Cache.MoreMemoBits |= Count;
    storeRelaxed(spare(), *Entry);
    storeRelaxed(*Entry, Check | Value);
  }

private:
  IMPACT_INLINE static uint32_t maskOf(const ContextCache &Cache) {
    return Cache.MoreMemoBits | (ContextCache::FewestMemos - 2);
  }
  /// Each index has a second entry. Otherwise two colliding keys in one loop
  /// would evict each other in every iteration.
  IMPACT_INLINE uint64_t &spare() const { return Entry[1]; }

  uint64_t *Entry;
  uint64_t Check;
};

} // namespace impact::rt

#endif
