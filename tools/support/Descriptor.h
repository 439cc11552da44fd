#ifndef IMPACT_TOOLS_SUPPORT_DESCRIPTOR_H
#define IMPACT_TOOLS_SUPPORT_DESCRIPTOR_H

#include <unistd.h>

#include <utility>

namespace impact {

/// Owns a file descriptor.
class Descriptor {
public:
  Descriptor() = default;
  explicit Descriptor(int Number) : Number(Number) {}
  Descriptor(Descriptor &&Other) noexcept
      : Number(std::exchange(Other.Number, -1)) {}
  Descriptor &operator=(Descriptor &&Other) noexcept {
    std::swap(Number, Other.Number);
    return *this;
  }
  ~Descriptor() { reset(); }

  int get() const { return Number; }
  explicit operator bool() const { return Number >= 0; }
  void reset() {
    if (Number >= 0)
      close(std::exchange(Number, -1));
  }

private:
  int Number = -1;
};

} // namespace impact

#endif
