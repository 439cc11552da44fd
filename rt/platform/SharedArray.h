// An array that grows within fixed memory, which another process may be
// reading. Its count lies in that memory too, so a crash loses nothing.
#ifndef IMPACT_RT_PLATFORM_SHAREDARRAY_H
#define IMPACT_RT_PLATFORM_SHAREDARRAY_H

#include "impact/format/Channel.h"
#include "platform/Compiler.h"

namespace impact::rt {

template <typename T> class SharedArray {
public:
  constexpr SharedArray() = default;
  template <size_t Room>
  SharedArray(T (&Items)[Room], uint32_t &Count)
      : Items(Items), Count(&Count), Capacity(Room) {}
  SharedArray(format::ChannelArray<T> Part)
      : Items(Part.Items), Count(Part.Count), Capacity(Part.Capacity) {}

  T *begin() const { return Items; }
  T *end() const { return Items + size(); }
  uint32_t size() const { return loadAcquire(*Count); }
  uint32_t capacity() const { return Capacity; }
  T &operator[](size_t Index) const { return Items[Index]; }

  /// Takes `Size` more items for the caller to fill in, or returns null if they
  /// do not fit. Thread-safe.
  T *claim(size_t Size = 1) const {
    uint32_t First = loadRelaxed(*Count);
    do {
      if (First + Size > Capacity)
        return nullptr;
    } while (
        !compareExchange(*Count, First, static_cast<uint32_t>(First + Size)));
    return Items + First;
  }

  /// Adds an item, which readers see only once it is whole. Returns false if
  /// there is no room. Only one thread at a time may call it.
  bool push(const T &Added) const {
    if (Capacity == 0 || *Count >= Capacity)
      return false;
    Items[*Count] = Added;
    storeRelease(*Count, *Count + 1);
    return true;
  }

  void setSize(uint32_t Size) const { storeRelease(*Count, Size); }

  /// The same array, but full at `Limit` items.
  SharedArray limitedTo(uint64_t Limit) const {
    SharedArray Limited = *this;
    Limited.Capacity = min<uint64_t>(Capacity, Limit);
    return Limited;
  }

private:
  T *Items = nullptr;
  uint32_t *Count = nullptr;
  uint32_t Capacity = 0;
};

} // namespace impact::rt

#endif
