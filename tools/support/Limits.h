// The limits that ulimit sets. Running into one is Impact's own trouble, and
// the message names the limit.
#ifndef IMPACT_TOOLS_SUPPORT_LIMITS_H
#define IMPACT_TOOLS_SUPPORT_LIMITS_H

#include <cstdint>
#include <string>

namespace impact {

inline constexpr uint64_t NoLimit = UINT64_MAX;

/// The soft limit on a resource such as RLIMIT_AS.
uint64_t softLimit(int Resource);

/// The limits that are low enough to get in Impact's way, as in "ulimit -v and
/// ulimit -n"; empty if there are none.
std::string tightLimits();
/// A clause that names the tight limits, to end an error whose cause is not
/// known; empty if there are none.
std::string adviceOnTightLimits();

/// "; raise ulimit -n" and the like, if a limit can be behind this errno.
std::string adviceOnLimit(int Error);

/// Makes this process name the limit and exit with status 2: at once if it has
/// too little stack, and later if it runs out of memory or of CPU time.
void exitCleanlyAtLimits();

} // namespace impact

#endif
