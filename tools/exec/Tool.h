// Runs an ordinary command, such as git or a build, to its end.
#ifndef IMPACT_TOOLS_EXEC_TOOL_H
#define IMPACT_TOOLS_EXEC_TOOL_H

#include "exec/Supervisor.h"
#include "exec/Target.h"

#include <absl/status/statusor.h>

namespace impact {

/// Runs the command and returns its standard output. If it does not exit with
/// 0, the error names it as `Description` and quotes the end of what it
/// printed. Leaves no process behind.
absl::StatusOr<std::string> runTool(const Target &What,
                                    const std::string &Description);

struct TestEnding {
  int WaitStatus = 0;
  /// The end of both output streams, in one.
  std::string Output;
  /// Whatever the command left running lives as long as this.
  std::unique_ptr<Supervisor> Processes;
};

/// Runs the command as CTest runs a test, and leaves the judging to the caller.
absl::StatusOr<TestEnding> runAsTest(const Target &What,
                                     const std::string &Description);

/// Returns a target with no time limit.
Target toolCommand(std::vector<std::string> Command,
                   std::string Directory = "");

} // namespace impact

#endif
