// What the way in which a run ended means.
#ifndef IMPACT_TOOLS_EXEC_ENDING_H
#define IMPACT_TOOLS_EXEC_ENDING_H

#include "model/Program.h"

namespace impact {

/// Such as "exited with status 3" or "was killed by SIGSEGV".
std::string describeWaitStatus(int WaitStatus);

/// For the end of a message: what a program last printed, if anything.
std::string quoteOutput(std::string_view Tail);

/// Part of every message about a program that Impact is not in.
inline constexpr char NotInstrumented[] = " is not instrumented";

/// An error unless `Attached`, from the channel, is this release's runtime.
absl::Status checkAttached(uint32_t Attached, const std::string &Name);
absl::Status notInstrumented(const std::string &Name);

/// The runtime's word that it could not do its job, if it gave one.
absl::Status runtimeFailure(const Run &Done);

/// Adds a finding for a bad wait status that the runtime has not explained.
void judgeExit(Run &Done, const Plan &Asked, const Program &Known);

/// Adds an exit-status finding for a run whose output says that it failed.
void addOutputFinding(Run &Done, const Program &Known,
                      const std::string &Complaint);

/// Adds a timeout, or fails if the run was stuck where Impact has no control,
/// which is not the program's fault. `Moving`: it was still taking steps.
absl::Status judgeTimeout(Run &Done, const Plan &Asked, const Program &Known,
                          double Seconds, bool Moving);

} // namespace impact

#endif
