// Runs an ordinary command, such as git or a build, to its end.
#ifndef IMPACT_TOOLS_EXEC_TOOL_H
#define IMPACT_TOOLS_EXEC_TOOL_H

#include "exec/Target.h"

#include <absl/status/statusor.h>

namespace impact {

/// Gives its standard output. Unless it exits with 0, the error quotes the end
/// of what it printed and calls it `Description`. Leaves no process behind.
absl::StatusOr<std::string> runTool(const Target &What,
                                    const std::string &Description);

/// A target with no time limit to speak of.
Target toolCommand(std::vector<std::string> Command,
                   std::string Directory = "");

} // namespace impact

#endif
