// Ctrl-C as a request to stop and report.
#ifndef IMPACT_TOOLS_SUPPORT_INTERRUPT_H
#define IMPACT_TOOLS_SUPPORT_INTERRUPT_H

namespace impact {

/// From now on SIGINT, SIGTERM and SIGHUP only set interrupted(). One that
/// comes over a second after the first ends the process.
void catchInterrupts();
bool interrupted();

/// Seconds on a steady clock.
double secondsNow();

} // namespace impact

#endif
