// Sorting and searching a Vector, without the C++ library's templates.
#ifndef IMPACT_RT_PLATFORM_SORTING_H
#define IMPACT_RT_PLATFORM_SORTING_H

#include "platform/Vector.h"

namespace impact::rt {

/// Sorts by operator<. It is a heap sort, so equal items may change places.
template <typename T> void sortItems(Vector<T> &Items) {
  auto SiftDown = [&](size_t Hole, T Item, size_t HeapSize) {
    for (size_t Child; (Child = 2 * Hole + 1) < HeapSize; Hole = Child) {
      Child += Child + 1 < HeapSize && Items[Child] < Items[Child + 1];
      if (!(Item < Items[Child]))
        break;
      Items[Hole] = Items[Child];
    }
    Items[Hole] = Item;
  };
  for (size_t Parent = Items.size() / 2; Parent-- > 0;)
    SiftDown(Parent, Items[Parent], Items.size());
  for (size_t Last = Items.size(); Last-- > 1;) {
    T Displaced = Items[Last];
    Items[Last] = Items[0];
    SiftDown(0, Displaced, Last);
  }
}

/// The index of the first item for which `IsBefore` is false. All the items for
/// which it is true must come first.
template <typename Range, typename Predicate>
uint32_t partitionPoint(const Range &Items, Predicate IsBefore) {
  uint32_t Low = 0, High = Items.size();
  while (Low < High) {
    uint32_t Middle = Low + (High - Low) / 2;
    if (IsBefore(Items[Middle]))
      Low = Middle + 1;
    else
      High = Middle;
  }
  return Low;
}

template <typename T> void insertAt(Vector<T> &Items, uint32_t Index, T Item) {
  Items.push(Item);
  for (uint32_t Later = Items.size() - 1; Later > Index; --Later)
    Items[Later] = Items[Later - 1];
  Items[Index] = Item;
}

/// The first item that equals `Value`, or null.
template <typename T> T *findItem(const Vector<T> &Items, const T &Value) {
  for (T &Item : Items)
    if (Item == Value)
      return &Item;
  return nullptr;
}

} // namespace impact::rt

#endif
