// Carries out the plan's holds: see format::Hold.
#ifndef IMPACT_RT_POLICY_HOLDS_H
#define IMPACT_RT_POLICY_HOLDS_H

#include "engine/Contender.h"

namespace impact::rt {

void startHolds();
void admitToHolds(Contender &Newcomer);

/// The thread stands before its next event, or has done it.
void arriveAtHolds(Contender &Who);
void passHolds(Contender &Who, const Operation &Done);
bool isHeld(const Contender &Who);

/// Nothing else can run: frees one thread that could. Returns null if there is
/// none, or if the holds may outlast the sleep that is next to end.
Contender *breakOneHold(const Contender *NextToWake);
/// Frees the threads held since before this reading of work().
void breakHoldsOlderThan(uint64_t Work);

/// Native mode cannot tell when nothing else can run, so a hold is a delay.
void delayAtHolds(Thread &Self, const Operation &Next);

} // namespace impact::rt

#endif
