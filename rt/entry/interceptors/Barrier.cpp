#include "entry/interceptors/Acquire.h"

IMPACT_REAL(int, pthread_barrier_wait, pthread_barrier_t *);

using namespace impact::rt;

/// Only the real barrier can count the arrivals of other processes, so in
/// serial mode the task waits there and loses the turn. The round is unknown,
/// so the exit is ordered after every arrival so far.
static int waitAtRealBarrier(Task &Self, pthread_barrier_t *Barrier) {
  Operation Arrive = operationOnPrimitive(Self, Action::Arrive, Barrier);
  approach(Self, Arrive);
  fetchAdd(Arrive.Sync->Queue.Sleepers, 1);
  Arrive.Changed = true;
  commit(Self, Arrive);
  int Result = REAL(pthread_barrier_wait)(Barrier);
  Operation Leave = operationOn(Self, Action::Leave, Barrier);
  perform(Self, Leave);
  fetchAdd(Leave.Sync->Queue.Sleepers, -1);
  return Result;
}

IMPACT_REPLACEMENT(int, pthread_barrier_wait, pthread_barrier_t *Barrier) {
  Task *Self = enterRuntime();
  if (!Self)
    return REAL(pthread_barrier_wait)(Barrier);
  unsigned Parties = glibc::partiesOf(Barrier);
  if (Parties == 0 || isSharedPrimitive(Barrier))
    return waitAtRealBarrier(*Self, Barrier);

  Operation Arrive = operationOnPrimitive(*Self, Action::Arrive, Barrier);
  approach(*Self, Arrive);
  // The count of arrivals is never reset, because the tasks of the last round
  // may not have left yet when the barrier is initialised again.
  uint64_t Rank = fetchAdd(Arrive.Sync->Barrier.Arrivals, 1) -
                  Arrive.Sync->Barrier.FirstArrival;
  uint64_t Round = Rank / Parties;
  fetchAdd(Arrive.Sync->Queue.Sleepers, 1);
  Arrive.Argument = Round;
  Arrive.Changed = true;
  commit(*Self, Arrive);

  Operation Leave = operationOn(*Self, Action::Leave, Barrier);
  Leave.Argument = Round;
  auto IsFull = [](const Wait &Until) {
    return static_cast<const SyncObject *>(Until.Subject)->Barrier.Arrivals >=
           Until.Value;
  };
  Wait Until{IsFull, Leave.Sync,
             Leave.Sync->Barrier.FirstArrival + (Round + 1) * Parties};
  int Result = (Rank + 1) % Parties ? 0 : PTHREAD_BARRIER_SERIAL_THREAD;
  // Under a script, pass the real barrier before waiting for the Leave step. A
  // task that waited first could keep the others from passing it.
  bool HasPassed = engine().dictatesOutcomes();
  if (HasPassed)
    REAL(pthread_barrier_wait)(Barrier);
  if (approach(*Self, Leave, &Until) == WaitResult::LeftToCaller && !HasPassed)
    callBlocking(*Self, true,
                 [&] { return REAL(pthread_barrier_wait)(Barrier); });
  commit(*Self, Leave);
  fetchAdd(Leave.Sync->Queue.Sleepers, -1);
  return Result;
}

IMPACT_REPLACEMENT(int, pthread_barrier_init, pthread_barrier_t *Barrier,
                   const pthread_barrierattr_t *Attributes, unsigned Parties) {
  if (Task *Self = enterRuntime()) {
    SyncObject &Record = *operationOn(*Self, Action::Initialise, Barrier).Sync;
    Record.Barrier.FirstArrival = Record.Barrier.Arrivals;
  }
  return REAL(pthread_barrier_init)(Barrier, Attributes, Parties);
}

// As in glibc, this waits until every task has left the last round.
IMPACT_INTERCEPTOR(int, pthread_barrier_destroy, pthread_barrier_t *Barrier) {
  if (Task *Self = enterRuntime()) {
    Operation Destroy = operationOnPrimitive(*Self, Action::Destroy, Barrier);
    auto IsEmpty = [](const Wait &Until) {
      return loadAcquire(static_cast<const SyncObject *>(Until.Subject)
                             ->Queue.Sleepers) == 0;
    };
    Wait Until{IsEmpty, Destroy.Sync};
    approach(*Self, Destroy, &Until);
    while (!IsEmpty(Until))
      realSleep(50 * Microsecond);
    commit(*Self, Destroy);
  }
  return REAL(pthread_barrier_destroy)(Barrier);
}

// libc++ counts the arrivals at a std::barrier in its uninstrumented code. This
// function returns true for the last one.
IMPACT_INTERCEPTOR(
    bool,
    _ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh,
    void *Counters, uint8_t Phase) {
  Task *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, addressOf(Counters));
  bool IsLast = REAL(
      _ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh)(
      Counters, Phase);
  if (Self && IsLast)
    orderSilently(*Self, Action::Acquire, addressOf(Counters));
  return IsLast;
}
