// The world beyond the scheduler's threads: other processes, remote peers, and
// threads that glibc starts unannounced.
#ifndef IMPACT_RT_ENGINE_OUTSIDE_H
#define IMPACT_RT_ENGINE_OUTSIDE_H

#include "engine/Contender.h"

namespace impact::rt {

/// The program talks to something that lives in real time.
void noteRemotePeer();
/// The process is the child of a fork, so its parent lives in real time.
void noteForkedChild();

/// Whether virtual time must not run ahead of real time for now.
bool outsideSetsPace();
/// Whether something outside might still end a wait. `OwnThreads` is how many
/// of the kernel's threads the scheduler accounts for.
bool outsideMayWake(unsigned OwnThreads);
/// Lets a little real time pass, at most `Limit`, and returns how much.
uint64_t waitForOutside(uint64_t Limit);

/// An adopted thread asks to take turns. Thread-safe.
void announceStranger(Thread &Stranger);
Thread *takeStranger();
/// Waits a moment for a thread that glibc is about to start.
void expectStranger();

} // namespace impact::rt

#endif
