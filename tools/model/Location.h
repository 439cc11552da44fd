#ifndef IMPACT_TOOLS_MODEL_LOCATION_H
#define IMPACT_TOOLS_MODEL_LOCATION_H

#include <compare>
#include <cstdint>
#include <string>

namespace impact {

struct Location {
  std::string File;
  uint32_t Line = 0;
  std::string Function;

  // NOLINTNEXTLINE: clang-tidy 14 checks the code that the compiler makes here.
  auto operator<=>(const Location &) const = default;
};

/// Such as "pool.c:31".
inline std::string shortLocation(const Location &At) {
  return At.File.substr(At.File.rfind('/') + 1) + ":" + std::to_string(At.Line);
}

} // namespace impact

#endif
