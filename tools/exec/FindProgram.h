// Finds a program by its path or through PATH.
#ifndef IMPACT_TOOLS_EXEC_FINDPROGRAM_H
#define IMPACT_TOOLS_EXEC_FINDPROGRAM_H

#include <absl/status/statusor.h>

#include <string>

namespace impact {

/// Returns the absolute path of the executable `Name`, found as a shell in
/// `Directory` would find it, or else in `Directory` itself. An empty
/// `Directory` is the current one.
absl::StatusOr<std::string> findProgram(const std::string &Name,
                                        const std::string &Directory = "");

} // namespace impact

#endif
