// Passing the turn between real threads, and noticing one that never passes it.
#ifndef IMPACT_RT_ENGINE_TURN_H
#define IMPACT_RT_ENGINE_TURN_H

#include "engine/Contender.h"

namespace impact::rt {

/// Call on the main thread.
void startTurns();

void park(Contender &Self);
void handTurnTo(Contender &Next);
/// The next thread first waits until this one is quite gone: what glibc does at
/// a thread's end decides which addresses later allocations get.
void handLastTurnTo(Contender &Next);

/// Tells the parked threads, which watch the running one, that all is well.
void heartbeat();
/// Ends the run if the turn is stuck. Threads without the turn call it at least
/// once a second; one of them looks.
void watchRunningThread();

} // namespace impact::rt

#endif
