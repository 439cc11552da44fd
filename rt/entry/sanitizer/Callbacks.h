// The functions that a program defines for ThreadSanitizer to call.
#ifndef IMPACT_RT_ENTRY_SANITIZER_CALLBACKS_H
#define IMPACT_RT_ENTRY_SANITIZER_CALLBACKS_H

namespace impact::rt {

/// Call it when the run has started.
void startSanitizerCallbacks();

/// The process is exiting. Returns whether its status is to be that of a
/// finding.
bool failsAtExit(bool HadFindings);

} // namespace impact::rt

#endif
