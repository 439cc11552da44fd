// What other interceptors need of signals.
#ifndef IMPACT_RT_ENTRY_INTERCEPTORS_SIGNALS_H
#define IMPACT_RT_ENTRY_INTERCEPTORS_SIGNALS_H

#include "model/Operation.h"
#include "model/TaskTable.h"
#include "platform/FunctionRef.h"

#include <csignal>

namespace impact::rt {

/// Makes fatal signals into findings, unless the program handles them.
void catchCrashes();

/// sigaction, for the runtime itself.
void setUnwrappedAction(int Number, const struct sigaction *Action,
                        struct sigaction *Old);

/// Names the sender by the ID that the program knows: see InputLog::showId.
void showSender(siginfo_t &Signal);

/// approach(), with the thread's signal mask replaced meanwhile, if one is
/// given.
WaitResult approachWithMask(Task &Self, Operation &Next, const Wait &Until,
                            const sigset_t *Mask);

/// A system call takes one word for a set of signals, with its size, where the
/// C library has sixteen. Calls `Use` with the library's form, or with null.
long withSignalSet(const uint64_t *Bits, size_t Size,
                   FunctionRef<long(const sigset_t *)> Use);

/// Makes the Interrupt event. Returns the target task, or null if it is unknown
/// or has ended.
Task *announceInterrupt(Task &Self, pthread_t Handle);

} // namespace impact::rt

#endif
