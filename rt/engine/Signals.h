// In serial mode a signal handler may run only on the thread that has the turn,
// so signals wait here for their thread's next one.
#ifndef IMPACT_RT_ENGINE_SIGNALS_H
#define IMPACT_RT_ENGINE_SIGNALS_H

#include "engine/Contender.h"

#include <csignal>

namespace impact::rt {

void startSignals();

/// Safe in a signal handler and on any thread. False if the queue is full.
bool queueSignal(Thread &Target, const siginfo_t &Signal);
/// Queues it for the first thread that does not block it; false if all do.
bool queueProcessSignal(const siginfo_t &Signal);

/// What the thread blocks, one bit for each signal from 1.
uint64_t &blockedSignals(const Thread &Of);

struct Delivery {
  bool HandlerRan;
  /// Every handler that ran has SA_RESTART.
  bool Restart;
};
/// Raises the calling thread's queued signals, with Thread::Busy clear.
Delivery deliverSignals(Thread &Self);
/// The wrapper of every handler calls this.
void noteHandlerRun(bool Restart);

} // namespace impact::rt

#endif
