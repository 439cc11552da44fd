// Tells a thread that waits in a loop from one that gets somewhere. A thread
// spins if it comes to the same event again and again while no thread changes
// anything that another could see.
#ifndef IMPACT_RT_ENGINE_SPIN_H
#define IMPACT_RT_ENGINE_SPIN_H

#include "engine/Contender.h"

namespace impact::rt {

void startSpinWatch();

/// Counts the changes.
extern uint64_t Progress;
inline void noteProgress() { ++Progress; }

/// The thread has come to a scheduling point. Returns whether it spins.
bool noteVisit(const Contender &Who);
bool isSpinning(const Contender &Who);

/// For how much work every thread that ran has only spun.
uint64_t staleWork();
/// The contexts of the thread's loop, as far as they are remembered.
void listSpinningContexts(const Contender &Who, Vector<ContextIndex> &Out);

} // namespace impact::rt

#endif
