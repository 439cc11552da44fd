// Ends the process when Impact cannot do its job. That is never a finding.
#ifndef IMPACT_RT_PLATFORM_FATAL_H
#define IMPACT_RT_PLATFORM_FATAL_H

namespace impact::rt {

/// Says why, and exits with status 2.
[[noreturn]] void giveUp(const char *Reason);

/// Gives up because the user gave an option a value that it cannot have.
[[noreturn]] void refuseValue(const char *Option, const char *Value,
                              const char *Expected);

/// From now on, reasons go to `Sink`; with null, to standard error again.
void redirectFailures(void (*Sink)(const char *Reason));

} // namespace impact::rt

#endif
