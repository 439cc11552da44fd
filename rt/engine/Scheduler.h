// Serial mode: real threads, one at a time. Only the thread that has the turn
// calls these, with Thread::Busy set.
#ifndef IMPACT_RT_ENGINE_SCHEDULER_H
#define IMPACT_RT_ENGINE_SCHEDULER_H

#include "engine/Contender.h"

namespace impact::rt {

/// Prepares holds, script and time for either mode.
void startScheduler();

/// The child of a fork follows neither holds nor script.
void leavePlan();

/// Lets a new thread contend. It calls awaitFirstTurn() itself.
void admit(Thread &Newcomer);
void awaitFirstTurn(Thread &Self);
/// Takes a thread out that will never run, or never again.
void withdraw(Thread &Gone);
/// The calling thread has withdrawn: passes the turn on for good.
void retire();

/// The scheduling point before Thread::Next. Returns when the thread has the
/// turn and its wait, if any, is over.
WaitResult schedulePoint(Thread &Self, const Wait *Until);
/// Waits without a scheduling point: holds, scripts and the trace do not see
/// it.
WaitResult waitUnseen(Thread &Self, const Wait *Until, bool AvoidSelf = false);

/// Measures the run in scheduling points and in the accesses between them.
uint64_t work();
/// The same with the accesses at their real cost, by which waits are timed.
uint64_t effort();
void addWork(uint64_t Amount);

/// Runs the thread ahead of the others for as long as it can.
void favour(Contender &Who);
void forgetFavour(const Contender &Who);

} // namespace impact::rt

#endif
