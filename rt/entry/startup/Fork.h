// Keeps the runtime consistent when the program forks. The child is not part of
// the run.
#ifndef IMPACT_RT_ENTRY_STARTUP_FORK_H
#define IMPACT_RT_ENTRY_STARTUP_FORK_H

namespace impact::rt {

/// The three handlers, for a fork that bypasses those of pthread_atfork.
void prepareFork();
void resumeParent();
void resumeChild();

/// Registers them with pthread_atfork.
void watchForks();

/// Calls the handlers around a call that returns twice, as fork() does.
template <typename Call> auto forkWithHandlers(Call Real) {
  prepareFork();
  auto Child = Real();
  Child == 0 ? resumeChild() : resumeParent();
  return Child;
}

} // namespace impact::rt

#endif
