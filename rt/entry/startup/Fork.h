// Keeps the runtime consistent when the program forks. The child is not part of
// the run.
#ifndef IMPACT_RT_ENTRY_STARTUP_FORK_H
#define IMPACT_RT_ENTRY_STARTUP_FORK_H

namespace impact::rt {

/// Registers the handlers with pthread_atfork.
void watchForks();

} // namespace impact::rt

#endif
