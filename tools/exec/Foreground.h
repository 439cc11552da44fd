// One run that the user watches, perhaps in a debugger.
#ifndef IMPACT_TOOLS_EXEC_FOREGROUND_H
#define IMPACT_TOOLS_EXEC_FOREGROUND_H

#include "exec/Launch.h"
#include "model/Program.h"

#include <absl/status/statusor.h>

namespace impact {

/// Runs one plan with the program's output shown as it comes, and makes `Known`
/// the program that it has shown.
///
/// With a `Prefix`, such as {"gdb", "--args"}, that command gets the terminal
/// and the target's command as further arguments. There is then no time limit,
/// no output is kept, and only the runtime's own findings come back. In the
/// prefix, InputPlaceholder stands for the path of a file that holds
/// Target::Input, as in {"gdb", "-ex", "run < {input}", "--args"}.
absl::StatusOr<Run>
runInForeground(const Target &What, const Plan &Only, Program &Known,
                const std::vector<std::string> &Prefix = {});

/// Runs a command and returns its wait status. While it runs, the driver
/// ignores Ctrl-C, so that a debugger can handle it.
absl::StatusOr<int> runOnTerminal(const Launch &Start);

inline constexpr char InputPlaceholder[] = "{input}";

} // namespace impact

#endif
