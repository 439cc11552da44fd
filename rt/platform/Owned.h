// Containers that free their memory when they go out of scope. They suit locals
// and members. A global must be a plain Vector or HashMap, which has no
// destructor to run at exit.
#ifndef IMPACT_RT_PLATFORM_OWNED_H
#define IMPACT_RT_PLATFORM_OWNED_H

#include "platform/HashMap.h"
#include "platform/Vector.h"

namespace impact::rt {

/// If the items have a release() method, as a plain Vector does, the destructor
/// calls it for each item that is still in the vector.
template <typename T> class OwnedVector : public Vector<T> {
public:
  OwnedVector() = default;
  /// The items start as zero.
  explicit OwnedVector(size_t Count) { this->resize(Count); }
  OwnedVector(size_t Count, const T &Value) {
    this->resizeUninitialised(Count);
    for (T &Item : *this)
      Item = Value;
  }
  OwnedVector(const OwnedVector &Other) {
    static_assert(
        !requires(T & Item) { Item.release(); },
        "the copy would share what the items own");
    for (const T &Item : Other)
      this->push(Item);
  }
  OwnedVector(OwnedVector &&Other) noexcept { swapWith(Other); }
  OwnedVector &operator=(OwnedVector &&Other) noexcept {
    swapWith(Other);
    return *this;
  }
  ~OwnedVector() {
    if constexpr (requires(T & Item) { Item.release(); })
      for (T &Item : *this)
        Item.release();
    this->release();
  }

private:
  void swapWith(Vector<T> &Other) {
    Vector<T> Mine = *this;
    Vector<T>::operator=(Other);
    Other = Mine;
  }
};

/// Unlike a plain HashMap, this one accepts 0 as a key.
template <typename Value> class OwnedMap {
public:
  OwnedMap() = default;
  OwnedMap(const OwnedMap &) = delete;
  ~OwnedMap() { clear(); }

  Value *find(uint64_t Key) const { return Map.find(nonzero(Key)); }
  /// A new item is zero. The reference lasts until the next insertion.
  Value &operator[](uint64_t Key) { return Map[nonzero(Key)]; }
  /// Returns whether the key is new.
  bool insert(uint64_t Key) { return Map.insert(nonzero(Key)); }
  uint32_t size() const { return Map.size(); }
  void clear() { Map.release(); }

private:
  /// Replaces 0 by a constant that is no address or index, and is as unlikely
  /// to collide as any hash.
  static uint64_t nonzero(uint64_t Key) {
    return Key ? Key : 0xd6e8feb86659fd93;
  }

  HashMap<Value> Map;
};

using OwnedSet = OwnedMap<bool>;

} // namespace impact::rt

#endif
