// Keeps the runtime consistent when the program forks. The child is not
// searched, and takes its findings and inputs to the driver by itself.
#ifndef IMPACT_RT_ENTRY_STARTUP_FORK_H
#define IMPACT_RT_ENTRY_STARTUP_FORK_H

namespace impact::rt {

/// The Fork event, if there are other threads that could run before it. It
/// comes before all handlers.
void announceFork();

/// The three handlers, for a fork that bypasses those of pthread_atfork.
void prepareFork();
void resumeParent();
void resumeChild();

/// For what the call has returned. Gives the ID by which the program is to know
/// its new child: see InputLog::showId.
long showChildId(long Child);

/// Registers the three handlers with pthread_atfork.
void watchForks();

/// Calls the handlers around a call that returns twice, as fork() does.
template <typename Call> auto forkWithHandlers(Call Real) {
  announceFork();
  prepareFork();
  auto Child = Real();
  Child == 0 ? resumeChild() : resumeParent();
  return static_cast<decltype(Child)>(showChildId(Child));
}

} // namespace impact::rt

#endif
