// Reports a fatal signal as a finding.
#ifndef IMPACT_RT_OBSERVE_DETECT_CRASH_H
#define IMPACT_RT_OBSERVE_DETECT_CRASH_H

#include <csignal>

namespace impact::rt {

/// Call from the handler, on the thread that got the signal.
void reportCrash(const siginfo_t &Signal);

} // namespace impact::rt

#endif
