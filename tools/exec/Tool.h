// Runs an ordinary command, such as git or a build, to its end.
#ifndef IMPACT_TOOLS_EXEC_TOOL_H
#define IMPACT_TOOLS_EXEC_TOOL_H

#include "exec/Target.h"

#include <absl/status/statusor.h>

namespace impact {

/// Runs the command and returns its standard output. If it does not exit with
/// 0, the error names it as `Description` and quotes the end of what it
/// printed. Leaves no process behind.
absl::StatusOr<std::string> runTool(const Target &What,
                                    const std::string &Description);

/// Returns a target with no time limit.
Target toolCommand(std::vector<std::string> Command,
                   std::string Directory = "");

} // namespace impact

#endif
