// Chooses among the threads that may run.
//
// pct: Burckhardt et al., "A Randomized Scheduler with Probabilistic Guarantees
// of Finding Bugs", ASPLOS 2010. pos: Yuan et al., "Partial Order Aware
// Concurrency Sampling", CAV 2018.
#ifndef IMPACT_RT_POLICY_PICKERS_H
#define IMPACT_RT_POLICY_PICKERS_H

#include "engine/Contender.h"

namespace impact::rt {

void startPicker();
void admitToPicker(Contender &Newcomer);

/// The running thread has come to a scheduling point. Returns true if it is to
/// go on, provided that it can, whoever else could run.
bool pickerKeeps(Contender &Current);
Contender &pickAmong(const Vector<Contender *> &Candidates);

/// Puts a thread that has run for too long behind all others.
void demote(Contender &Greedy);

} // namespace impact::rt

#endif
