// A view of consecutive items that something else owns.
#ifndef IMPACT_RT_PLATFORM_SPAN_H
#define IMPACT_RT_PLATFORM_SPAN_H

#include "platform/Vector.h"

namespace impact::rt {

template <typename T> class Span {
public:
  constexpr Span() = default;
  constexpr Span(T *Items, size_t Size) : Items(Items), Size(Size) {}
  template <typename Element>
  Span(const Vector<Element> &All) : Span(All.begin(), All.size()) {}

  /// From one of the driver's standard containers.
  template <typename Container>
  requires requires(const Container &All) { All.data(); }
  Span(const Container &All) : Span(All.data(), All.size()) {}

  T *begin() const { return Items; }
  T *end() const { return Items + Size; }
  size_t size() const { return Size; }
  bool empty() const { return Size == 0; }
  T &operator[](size_t Index) const { return Items[Index]; }

private:
  T *Items = nullptr;
  size_t Size = 0;
};

} // namespace impact::rt

#endif
