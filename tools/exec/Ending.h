// Turns the end of a run (its exit status, signal or timeout) into a finding or
// an error.
#ifndef IMPACT_TOOLS_EXEC_ENDING_H
#define IMPACT_TOOLS_EXEC_ENDING_H

#include "model/Program.h"

namespace impact {

/// Such as "exited with status 3" or "was killed by SIGSEGV".
std::string describeWaitStatus(int WaitStatus);

/// Quotes what a program last printed, for the end of an error message. Returns
/// "" if it printed nothing.
std::string quoteOutput(std::string_view Tail);

/// Every error about an uninstrumented program contains this text.
inline constexpr char NotInstrumented[] = " is not instrumented";

/// Returns an error unless `Attached`, the channel version that the program's
/// runtime reported, is this release's. 0 means that there is no runtime.
absl::Status checkAttached(uint32_t Attached, const std::string &Name);
absl::Status notInstrumented(const std::string &Name);

/// Returns the error that the runtime reported, if it could not do its job.
absl::Status runtimeFailure(const Run &Done);

/// Adds a finding for a bad wait status that the runtime has not explained.
void judgeExit(Run &Done, const Plan &Asked, const Program &Known);

/// Adds an exit-status finding for a run whose output says that it failed.
void addOutputFinding(Run &Done, const Program &Known,
                      const std::string &OutputFailure);

/// Adds a timeout finding. Returns an error instead if the run was stuck where
/// Impact has no control, since that is not the program's fault. `Progressing`
/// says that the run was still taking steps.
absl::Status judgeTimeout(Run &Done, const Plan &Asked, const Program &Known,
                          double Seconds, bool Progressing);

} // namespace impact

#endif
