// A growing map from nonzero words to plain data. Not thread-safe, and like
// Vector it has no destructor.
#ifndef IMPACT_RT_PLATFORM_HASHMAP_H
#define IMPACT_RT_PLATFORM_HASHMAP_H

#include "platform/Memory.h"

namespace impact::rt {

template <typename Value> class HashMap {
public:
  Value *find(uint64_t Key) const {
    if (Capacity == 0)
      return nullptr;
    Entry &Slot = probe(Key);
    return Slot.Key ? &Slot.Item : nullptr;
  }

  /// A new item is zero. The reference lasts until the next insertion.
  Value &operator[](uint64_t Key) {
    if (2 * Size >= Capacity)
      grow();
    Entry &Slot = probe(Key);
    Size += Slot.Key == 0;
    Slot.Key = Key;
    return Slot.Item;
  }

  /// Returns whether the key is new.
  bool insert(uint64_t Key) {
    uint32_t Before = Size;
    (*this)[Key];
    return Size != Before;
  }

  uint32_t size() const { return Size; }

  void release() {
    deallocate(Entries, Capacity * sizeof(Entry));
    *this = {};
  }

private:
  struct Entry {
    uint64_t Key;
    Value Item;
  };

  Entry &probe(uint64_t Key) const {
    for (uint64_t Index = (Key * 0x9e3779b97f4a7c15) >> 32;; ++Index) {
      Entry &Slot = Entries[Index & (Capacity - 1)];
      if (Slot.Key == Key || Slot.Key == 0)
        return Slot;
    }
  }

  void grow() {
    HashMap Old = *this;
    Capacity = max(4 * Capacity, 64U);
    Entries = allocateZeroed<Entry>(Capacity);
    for (uint32_t Index = 0; Index < Old.Capacity; ++Index)
      if (Old.Entries[Index].Key)
        probe(Old.Entries[Index].Key) = Old.Entries[Index];
    Old.release();
  }

  Entry *Entries = nullptr;
  uint32_t Size = 0;
  uint32_t Capacity = 0;
};

using HashSet = HashMap<bool>;

} // namespace impact::rt

#endif
