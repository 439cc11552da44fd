// The two sides of a comparison.
#ifndef IMPACT_TOOLS_MATCH_VERSION_H
#define IMPACT_TOOLS_MATCH_VERSION_H

#include <array>

namespace impact {

enum Version { Old, New };
inline constexpr Version BothVersions[] = {Old, New};

constexpr Version other(Version Side) { return Side == Old ? New : Old; }

template <typename Value> using PerVersion = std::array<Value, 2>;

} // namespace impact

#endif
