#include "exec/Tool.h"

#include "exec/Capture.h"
#include "exec/Ending.h"
#include "exec/Supervisor.h"
#include "support/Interrupt.h"
#include "support/Status.h"

#include <poll.h>

#include <limits>

namespace impact {

Target toolCommand(std::vector<std::string> Command, std::string Directory) {
  Target Tool;
  Tool.Command = std::move(Command);
  Tool.Directory = std::move(Directory);
  Tool.TimeoutSeconds = std::numeric_limits<double>::infinity();
  return Tool;
}

absl::StatusOr<std::string> runTool(const Target &What,
                                    const std::string &Description) {
  constexpr size_t MaxOutput = 256 << 20;
  IMPACT_ASSIGN_OR_RETURN(Launch Start, Launch::of(What));
  IMPACT_ASSIGN_OR_RETURN(Descriptor Input, makeInputFile(What.Input));
  Capture Output, Errors;
  IMPACT_RETURN_IF_ERROR(Output.open(-1, MaxOutput));
  IMPACT_RETURN_IF_ERROR(Errors.open());
  Start.Descriptors = {{STDIN_FILENO, Input.get()},
                       {STDOUT_FILENO, Output.writeEnd()},
                       {STDERR_FILENO, Errors.writeEnd()}};
  IMPACT_ASSIGN_OR_RETURN(auto Processes, Supervisor::start(Start));
  Processes->spawn();

  double Deadline = secondsNow() + What.TimeoutSeconds;
  for (bool Ended = false; !Ended;) {
    pollfd Watched[] = {{Processes->descriptor(), POLLIN, 0},
                        {Output.readEnd(), POLLIN, 0},
                        {Errors.readEnd(), POLLIN, 0}};
    poll(Watched, std::size(Watched), 100);
    Ended = Watched[0].revents != 0;
    Output.drain();
    Errors.drain();
    if (interrupted())
      return absl::CancelledError("interrupted");
    if (!Ended && secondsNow() > Deadline)
      return failure(Description, " did not end within ", What.TimeoutSeconds,
                     " s");
  }
  IMPACT_ASSIGN_OR_RETURN(int Status, Processes->waitStatus());
  std::string Printed = Output.takeTail();
  if (Status == 0)
    return Printed;
  // Ninja, for one, reports errors on standard output.
  Printed.erase(0, Printed.size() -
                       std::min(Printed.size(), Capture::ReportBytes));
  return failure(Description, " ", describeWaitStatus(Status),
                 quoteOutput(Printed + Errors.takeTail()));
}

} // namespace impact
