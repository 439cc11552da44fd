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
/// The error goes on like this if it took a run of the program to find that
/// out.
inline constexpr char StartedNoneThatIs[] = ", and started no program that is";

/// Returns an error unless `Attached`, the channel version that the program's
/// runtime reported, is this release's. 0 means that there is no runtime.
absl::Status checkAttached(uint32_t Attached, const std::string &Name);
absl::Status notInstrumented(const std::string &Name);

/// Returns the error that the runtime reported, if it could not do its job
/// and had found nothing.
absl::Status runtimeFailure(const Run &Done);

/// A failed REQUIRE throws. If that ends in std::terminate, the crash is only a
/// consequence, so this makes the check the finding's first location.
void placeTerminationAtCheck(Run &Done, const Program &Known);

// These three are for a run in which the runtime has found nothing.

/// Adds a finding for a signal, or an exit status not among `OkStatuses`.
void judgeExit(Run &Done, const Program &Known,
               const std::vector<int> &OkStatuses);

/// Adds an exit-status finding for a run whose output says that it failed.
void addOutputFinding(Run &Done, const Program &Known,
                      const std::string &OutputFailure);

/// Adds a timeout finding. Returns an error instead if a serial run was waiting
/// for something outside the process, since that is not the program's fault.
absl::Status judgeTimeout(Run &Done, const Plan &Asked, const Program &Known,
                          double Seconds);

} // namespace impact

#endif
