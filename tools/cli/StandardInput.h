// Reads, once, what every run is to get on its standard input.
#ifndef IMPACT_TOOLS_CLI_STANDARDINPUT_H
#define IMPACT_TOOLS_CLI_STANDARDINPUT_H

#include "support/Files.h"

#include <absl/status/statusor.h>

#include <string>

namespace impact {

struct StandardInput {
  std::string Bytes;
  /// A file that has the same bytes, if there is one.
  std::string Path;
  /// A pipe was open but silent, so the runs get nothing.
  bool WasIdle = false;
};

/// `Flag` is the value of --stdin. Without one this never waits long: a CI job
/// often inherits a pipe that nobody writes to or closes.
absl::StatusOr<StandardInput> readStandardInput(const std::string &Flag,
                                                SizeLimit Limit);

} // namespace impact

#endif
