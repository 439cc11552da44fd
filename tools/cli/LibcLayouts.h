// The runtime reads some private layouts of the C library, where no call can
// tell it what it needs. This checks that they hold on this machine.
#ifndef IMPACT_TOOLS_CLI_LIBCLAYOUTS_H
#define IMPACT_TOOLS_CLI_LIBCLAYOUTS_H

#include <absl/status/statusor.h>

#include <string>

namespace impact {

/// Puts real objects into known states, and reads them with the runtime's own
/// functions. Returns a line for `impact doctor`; or an error that names the
/// objects that the runtime would misread.
absl::StatusOr<std::string> checkLibcLayouts();

} // namespace impact

#endif
