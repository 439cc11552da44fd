// A growing array of plain data. It has no destructor, so that a global one
// needs no start-up code and outlives exit(): call release() when done.
#ifndef IMPACT_RT_PLATFORM_VECTOR_H
#define IMPACT_RT_PLATFORM_VECTOR_H

#include "platform/Memory.h"

namespace impact::rt {

template <typename T> class Vector {
public:
  T *begin() const { return Items; }
  T *end() const { return Items + Size; }
  uint32_t size() const { return Size; }
  bool empty() const { return Size == 0; }
  T &operator[](size_t Index) const { return Items[Index]; }
  T &back() const { return Items[Size - 1]; }

  IMPACT_INLINE T &push(const T &Item) {
    if (IMPACT_UNLIKELY(Size == Capacity))
      grow(Size + 1);
    return Items[Size++] = Item;
  }
  void pop() { --Size; }
  void clear() { Size = 0; }

  /// Gives an empty vector its first storage. When the vector outgrows that
  /// storage, it passes it to deallocate().
  void startIn(T *Storage, uint32_t Count) {
    Items = Storage;
    Capacity = Count;
  }

  IMPACT_INLINE void resizeUninitialised(uint32_t NewSize) {
    if (IMPACT_UNLIKELY(NewSize > Capacity))
      grow(NewSize);
    Size = NewSize;
  }

  /// New items are zero.
  IMPACT_NOINLINE void resize(uint32_t NewSize) {
    if (NewSize > Capacity)
      grow(NewSize);
    if (NewSize > Size)
      __builtin_memset(static_cast<void *>(Items + Size), 0,
                       (NewSize - Size) * ItemSize);
    Size = NewSize;
  }

  /// Keeps the order of the others.
  void erase(T *Item) {
    for (--Size; Item != Items + Size; ++Item)
      *Item = Item[1];
  }
  void eraseValue(const T &Value) {
    for (T &Item : *this)
      if (Item == Value)
        return erase(&Item);
  }

  void release() {
    deallocate(Items, Capacity * ItemSize);
    *this = {};
  }

private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): items may be pointers.
  static constexpr size_t ItemSize = sizeof(T);

  IMPACT_NOINLINE void grow(uint32_t Needed) {
    uint32_t NewCapacity = max(max(Needed, 2 * Capacity), 8U);
    T *Moved = static_cast<T *>(allocate(NewCapacity * ItemSize));
    if (Size > 0)
      __builtin_memcpy(static_cast<void *>(Moved), Items, Size * ItemSize);
    deallocate(Items, Capacity * ItemSize);
    Items = Moved;
    Capacity = NewCapacity;
  }

  T *Items = nullptr;
  uint32_t Size = 0;
  uint32_t Capacity = 0;
};

} // namespace impact::rt

#endif
