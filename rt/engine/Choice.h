// Decides whose turn it is, and what gives way when it is nobody's.
#ifndef IMPACT_RT_ENGINE_CHOICE_H
#define IMPACT_RT_ENGINE_CHOICE_H

#include "engine/Contender.h"

namespace impact::rt {

void startChoice();

/// Whether the thread could be chosen in the ordinary way.
bool isEligible(Contender &Who);

/// Returns a thread that can run, letting time pass if it must, or reports that
/// none ever will. `Current` is null if the calling thread has ended. With
/// `AvoidCurrent`, any other eligible thread comes first.
Contender &chooseNext(Contender *Current, bool AvoidCurrent);

/// A thread has read the clock, so it may be waiting for it to move.
void noteClockRead();

} // namespace impact::rt

#endif
