#include "exec/Tool.h"

#include "exec/Capture.h"
#include "exec/Ending.h"
#include "support/Interrupt.h"
#include "support/Status.h"
#include "support/Text.h"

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

/// `Output` and `Errors` are open, and may be the same. The result's Output is
/// left empty.
static absl::StatusOr<TestEnding> runToEnd(const Target &What,
                                           const std::string &Description,
                                           Capture &Output, Capture &Errors,
                                           bool KeepsDescendants) {
  IMPACT_ASSIGN_OR_RETURN(Launch Start, Launch::of(What));
  IMPACT_ASSIGN_OR_RETURN(Descriptor Input, makeInputFile(What.Input));
  Start.KeepsDescendants = KeepsDescendants;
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
  return TestEnding{Status, "", std::move(Processes)};
}

absl::StatusOr<TestEnding> runAsTest(const Target &What,
                                     const std::string &Description) {
  Capture Output;
  IMPACT_RETURN_IF_ERROR(Output.open(-1, OutputPatterns::MaxBytes));
  IMPACT_ASSIGN_OR_RETURN(TestEnding End,
                          runToEnd(What, Description, Output, Output,
                                   /*KeepsDescendants=*/true));
  End.Output = Output.takeTail();
  return End;
}

absl::StatusOr<std::string> runTool(const Target &What,
                                    const std::string &Description) {
  constexpr size_t MaxOutput = 256 << 20;
  Capture Output, Errors;
  IMPACT_RETURN_IF_ERROR(Output.open(-1, MaxOutput));
  IMPACT_RETURN_IF_ERROR(Errors.open());
  IMPACT_ASSIGN_OR_RETURN(TestEnding End,
                          runToEnd(What, Description, Output, Errors,
                                   /*KeepsDescendants=*/false));
  std::string Printed = Output.takeTail();
  if (End.WaitStatus == 0)
    return Printed;
  // Ninja, for one, reports errors on standard output.
  return failure(
      Description, " ", describeWaitStatus(End.WaitStatus),
      quoteOutput(std::string(lastBytes(Printed, Capture::ReportBytes)) +
                  Errors.takeTail()));
}

} // namespace impact
