// Chooses the few events of a failing run that its story tells.
#ifndef IMPACT_TOOLS_EXPLAIN_KEYEVENTS_H
#define IMPACT_TOOLS_EXPLAIN_KEYEVENTS_H

#include "explain/Orderings.h"

#include <absl/container/btree_set.h>

namespace impact {

/// The last event before `End` that passes the test, or NoPosition.
template <typename Test>
uint32_t lastEvent(const Run &Failed, size_t End, Test Passes) {
  while (End-- > 0)
    if (Passes(Failed.Events[End]))
      return End;
  return NoPosition;
}

// Each of these four returns a position in the trace, or NoPosition.

/// The start of the last signal handler on a thread of the finding.
uint32_t lastHandler(const Run &Failed);
/// The end of the sleep or timeout for which a thread was kept waiting longest.
uint32_t endOfDelay(const Run &Failed);
/// A signal can end a condition wait only once that has released its mutex.
/// This is the last one that came after the call but before that.
uint32_t signalBeforeRelease(const Run &Failed, uint32_t Wait);
/// Where the holder took the lock that the thread waits for.
uint32_t acquisitionBehind(const Run &Failed,
                           const format::BlockedThread &Waiter);

/// The last few spurious wake-ups after which the thread went on, and did not
/// just wait again; and the last timeout of a wait, unless one of those
/// follows.
std::vector<uint32_t> unsignalledWakeUps(const Run &Failed);

/// The holder of its lock, or the thread that it joins; none if any thread
/// could end the wait.
std::optional<format::ThreadIndex>
awaitedThread(const format::BlockedThread &Waiter);

/// The blocked threads that a story names: those of a cycle, and otherwise one
/// for each place, since a whole pool would repeat the same step.
std::vector<format::BlockedThread> toldWaiters(const Run &Failed);

/// The events of the orderings and of the finding, the accesses and waits that
/// led to it, the weak reads and their stores, the passing of time, the latest
/// signal handler, and the wake-ups that had no signal.
absl::btree_set<uint32_t> keyEvents(const Run &Failed,
                                    const std::vector<Ordering> &Orderings);

} // namespace impact

#endif
