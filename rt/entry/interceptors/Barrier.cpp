#include "entry/interceptors/Mutex.h"

using namespace impact::rt;

namespace {

/// glibc's layout of a pthread_barrier_t.
struct BarrierLayout {
  unsigned In, Round, Parties;
  int Shared;
};

} // namespace

IMPACT_INTERCEPTOR(int, pthread_barrier_wait, pthread_barrier_t *Barrier) {
  Thread *Self = enterRuntime();
  BarrierLayout Layout = *reinterpret_cast<const BarrierLayout *>(Barrier);
  if (!Self || Layout.Parties == 0 || (Layout.Shared && HasSharedMemory))
    return REAL(pthread_barrier_wait)(Barrier);

  Operation Arrive = operationOn(*Self, Action::Arrive, Barrier);
  approach(*Self, Arrive);
  // The count goes on over initialisations: the threads of the last round may
  // not have left when the barrier is made anew.
  uint64_t Rank =
      fetchAdd(Arrive.Sync->Arrivals, 1) - Arrive.Sync->FirstArrival;
  uint64_t Round = Rank / Layout.Parties;
  fetchAdd(Arrive.Sync->Sleepers, 1);
  Arrive.Argument = Round;
  Arrive.Changed = true;
  commit(*Self, Arrive);

  Operation Leave = operationOn(*Self, Action::Leave, Barrier);
  Leave.Argument = Round;
  auto IsFull = [](const Wait &Until) {
    return static_cast<const SyncObject *>(Until.Subject)->Arrivals >=
           Until.Value;
  };
  Wait Until{IsFull, Leave.Sync,
             Leave.Sync->FirstArrival + (Round + 1) * Layout.Parties};
  int Result = (Rank + 1) % Layout.Parties ? 0 : PTHREAD_BARRIER_SERIAL_THREAD;
  // A script orders the exits, so in parallel that wait must come second.
  if (!Serial && followsScript())
    REAL(pthread_barrier_wait)(Barrier);
  bool HasPassed = Serial || followsScript();
  approach(*Self, Leave, &Until);
  if (!HasPassed)
    callBlocking(*Self, true,
                 [&] { return REAL(pthread_barrier_wait)(Barrier); });
  commit(*Self, Leave);
  fetchAdd(Leave.Sync->Sleepers, -1);
  return Result;
}

IMPACT_INTERCEPTOR(int, pthread_barrier_init, pthread_barrier_t *Barrier,
                   const pthread_barrierattr_t *Attributes, unsigned Parties) {
  if (Thread *Self = enterRuntime()) {
    SyncObject &Record = *operationOn(*Self, Action::Initialise, Barrier).Sync;
    Record.FirstArrival = Record.Arrivals;
  }
  return REAL(pthread_barrier_init)(Barrier, Attributes, Parties);
}

// As in glibc, it waits for the threads that have yet to leave the last round.
IMPACT_INTERCEPTOR(int, pthread_barrier_destroy, pthread_barrier_t *Barrier) {
  if (Thread *Self = enterRuntime()) {
    Operation Destroy = operationOn(*Self, Action::Destroy, Barrier);
    auto IsEmpty = [](const Wait &Until) {
      return loadAcquire(
                 static_cast<const SyncObject *>(Until.Subject)->Sleepers) == 0;
    };
    Wait Until{IsEmpty, Destroy.Sync};
    approach(*Self, Destroy, &Until);
    while (!IsEmpty(Until))
      realSleep(50 * Microsecond);
    commit(*Self, Destroy);
  }
  return REAL(pthread_barrier_destroy)(Barrier);
}

// libc++ counts the arrivals at a std::barrier out of sight. True for the last.
IMPACT_INTERCEPTOR(
    bool,
    _ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh,
    void *Counters, uint8_t Phase) {
  Thread *Self = enterRuntime();
  if (Self)
    orderSilently(*Self, Action::Release, addressOf(Counters));
  bool IsLast = REAL(
      _ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh)(
      Counters, Phase);
  if (Self && IsLast)
    orderSilently(*Self, Action::Acquire, addressOf(Counters));
  return IsLast;
}
