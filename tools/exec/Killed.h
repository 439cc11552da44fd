// Tells when the system, and not the program, has ended a run. Impact adds to
// the memory and the time that a run takes, so such an end is never a finding.
#ifndef IMPACT_TOOLS_EXEC_KILLED_H
#define IMPACT_TOOLS_EXEC_KILLED_H

#include <absl/status/status.h>

#include <cstdint>

namespace impact {

/// How many processes the kernel has killed for lack of memory, in the machine
/// or in a container; 0 if it does not say.
uint64_t countMemoryKills();

/// Returns an error that names the limit, if that explains the wait status of a
/// process which had run for `Seconds`. `EarlierMemoryKills` is
/// countMemoryKills() from before it started.
absl::Status checkKilledBySystem(int WaitStatus, double Seconds,
                                 uint64_t EarlierMemoryKills);

} // namespace impact

#endif
