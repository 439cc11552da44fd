// CTest's property ENVIRONMENT_MODIFICATION.
#ifndef IMPACT_TOOLS_SUITE_CTESTENVIRONMENT_H
#define IMPACT_TOOLS_SUITE_CTESTENVIRONMENT_H

#include <absl/status/status.h>

#include <string>
#include <vector>

namespace impact {

/// Applies changes of the form NAME=OPERATION:VALUE to `Environment`, which is
/// as in Target::Environment.
absl::Status modifyEnvironment(const std::vector<std::string> &Changes,
                               std::vector<std::string> &Environment);

} // namespace impact

#endif
