// Passing errors up. A status's message is for the user: it names the cause and
// the next step.
#ifndef IMPACT_TOOLS_SUPPORT_STATUS_H
#define IMPACT_TOOLS_SUPPORT_STATUS_H

#include "support/Limits.h"

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>

#include <cerrno>
#include <cstring>
#include <string_view>
#include <type_traits>
#include <utility>

#define IMPACT_RETURN_IF_ERROR(Expression)                                     \
  do {                                                                         \
    if (absl::Status ImpactStatus = (Expression); !ImpactStatus.ok())          \
      return ImpactStatus;                                                     \
  } while (false)

/// IMPACT_ASSIGN_OR_RETURN(std::string Text, readFile(Path));
#define IMPACT_ASSIGN_OR_RETURN(Variable, Expression)                          \
  IMPACT_ASSIGN_THROUGH(IMPACT_JOIN(Result, __LINE__), Variable, Expression)
#define IMPACT_ASSIGN_THROUGH(Result, Variable, Expression)                    \
  auto Result = (Expression);                                                  \
  if (!Result.ok())                                                            \
    return Result.status();                                                    \
  Variable = *std::move(Result)
#define IMPACT_JOIN(Left, Right) IMPACT_JOIN_EXPANDED(Left, Right)
#define IMPACT_JOIN_EXPANDED(Left, Right) Left##Right

namespace impact {

/// Debian's Abseil has a string_view of its own, and takes no other.
inline absl::string_view toAbsl(std::string_view Text) {
  return {Text.data(), Text.size()};
}
inline std::string_view fromAbsl(absl::string_view Text) {
  return {Text.data(), Text.size()};
}

/// absl::StrCat that also takes std::string_view.
template <typename... Pieces> std::string concat(const Pieces &...Each) {
  auto Adapt = []<typename Piece>(const Piece &One) -> decltype(auto) {
    if constexpr (std::is_same_v<Piece, std::string_view>)
      return toAbsl(One);
    else
      return One;
  };
  return absl::StrCat(Adapt(Each)...);
}

/// An error whose message is the pieces joined.
template <typename... Pieces> absl::Status failure(const Pieces &...Each) {
  return absl::FailedPreconditionError(concat(Each...));
}

/// The same, followed by what errno says, and by the limit behind it.
template <typename... Pieces>
absl::Status systemFailure(const Pieces &...Each) {
  int Error = errno;
  return failure(Each..., ": ", std::strerror(Error), adviceOnLimit(Error));
}

} // namespace impact

#endif
