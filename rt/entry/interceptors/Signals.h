// What other interceptors need of signals.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SIGNALS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SIGNALS_H

#include "model/Operation.h"
#include "model/Thread.h"

#include <csignal>

namespace impact::rt {

/// Makes fatal signals into findings, unless the program handles them.
void catchCrashes();

/// sigaction, for the runtime itself.
void setUnwrappedAction(int Number, const struct sigaction *Action,
                        struct sigaction *Old);

/// Whether a handler may run for a signal from a person or another program.
bool mayGetOutsideSignal();

/// approach(), with the thread's signal mask replaced meanwhile, if one is
/// given.
WaitResult approachWithMask(Thread &Self, Operation &Next, const Wait &Until,
                            const sigset_t *Mask);

/// The Interrupt event. Returns the target, or null if it is unknown or gone.
Thread *announceInterrupt(Thread &Self, pthread_t Handle);

/// Counts the handlers that have run on this thread.
extern IMPACT_THREAD_LOCAL unsigned HandlersRun;

} // namespace impact::rt

#endif
