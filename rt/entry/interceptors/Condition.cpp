#include "entry/interceptors/Condition.h"

#include "entry/interceptors/Mutex.h"
#include "entry/interceptors/WaitQueue.h"
#include "platform/x86/Cleanup.h"

#include <climits>

IMPACT_REAL(int, pthread_cond_wait, pthread_cond_t *, pthread_mutex_t *);
IMPACT_REAL(int, pthread_cond_clockwait, pthread_cond_t *, pthread_mutex_t *,
            clockid_t, const timespec *);
IMPACT_REAL(int, pthread_cond_signal, pthread_cond_t *);
IMPACT_REAL(int, pthread_cond_broadcast, pthread_cond_t *);

namespace impact::rt {
namespace {

// glibc's bits in __wrefs.
constexpr unsigned SharedCondition = 1, MonotonicCondition = 2;

bool isSharedCondition(const pthread_cond_t *Condition) {
  return Condition->__data.__wrefs & SharedCondition && HasSharedMemory;
}

int waitForReal(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                Deadline Limit) {
  return Limit.Time ? REAL(pthread_cond_clockwait)(Condition, Mutex,
                                                   Limit.Clock, Limit.Time)
                    : REAL(pthread_cond_wait)(Condition, Mutex);
}

int waitInTurn(Waiter &Sleeper, Operation &Wake, pthread_mutex_t *Mutex,
               Deadline Limit, bool IsShared) {
  Thread &Self = *Sleeper.Who;
  enqueue(Sleeper, *Wake.Sync);
  unlockUnannounced(Mutex);
  WaitResult Result =
      awaitWake(Sleeper, Wake, Limit.virtualTime(),
                Wait::Cancellable | Wait::MayEndSpuriously, IsShared);
  commit(Self, Wake);
  int Relocked = lockMutex(Mutex);
  if (Result == WaitResult::Cancelled)
    actOnCancellation(Self);
  return Relocked ? Relocked : Result == WaitResult::TimedOut ? ETIMEDOUT : 0;
}

/// The script says when the wait ends, and a wait may always end unsignalled.
int waitByScript(Thread &Self, Operation &Wake, pthread_mutex_t *Mutex) {
  unlockUnannounced(Mutex);
  approach(Self, Wake);
  const format::ScriptStep *Step = scriptedStep(Self);
  Wake.Flags |=
      Step ? Step->Flags & (Event::Failed | Event::Spurious) : Event::Spurious;
  commit(Self, Wake);
  lockMutex(Mutex);
  testCancellation();
  return Wake.Flags & Event::Failed ? ETIMEDOUT : 0;
}

int waitInParallel(Thread &Self, Operation &Wake, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex, Deadline Limit) {
  // Which waiter a signal ends is unknown, so the count errs towards none.
  storeRelaxed(Wake.Sync->Sleepers, 1);
  approach(Self, Wake);
  auto Finish = [&] {
    storeRelaxed(Wake.Sync->Sleepers, 0);
    commit(Self, Wake);
    announceRelock(Self, Mutex);
  };
  bool Untimed = !Limit.Time && !isSharedCondition(Condition);
  int Result = callWithCleanup(
      [&] {
        return callBlocking(Self, Untimed, [&] {
          return waitForReal(Condition, Mutex, Limit);
        });
      },
      Finish);
  Wake.Flags |= Result == ETIMEDOUT ? Event::Failed : 0;
  Finish();
  return Result;
}

} // namespace

int waitOnCondition(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                    Deadline Limit) {
  Thread *Self = enterRuntime();
  if (!Self || !Limit.isValid())
    return waitForReal(Condition, Mutex, Limit);
  Operation Begin = operationOn(*Self, Action::Wait, Condition);
  perform(*Self, Begin);
  if (!announceUnlock(*Self, Mutex, /*IsPartOfWait=*/true))
    return EPERM;
  Operation Wake = operationOn(*Self, Action::Wake, Condition);
  if (Waiter Sleeper{Self}; Serial)
    return waitInTurn(Sleeper, Wake, Mutex, Limit,
                      isSharedCondition(Condition));
  return followsScript() ? waitByScript(*Self, Wake, Mutex)
                         : waitInParallel(*Self, Wake, Condition, Mutex, Limit);
}

int signalCondition(pthread_cond_t *Condition, bool WakesAll) {
  if (Thread *Self = enterRuntime()) {
    Operation Signal = operationOn(
        *Self, WakesAll ? Action::Broadcast : Action::Signal, Condition);
    approach(*Self, Signal);
    if (Serial) {
      commitAndWake(*Self, Signal, WakesAll ? UINT_MAX : 1);
    } else {
      storeRelaxed(Signal.Sync->Sleepers, 0);
      commit(*Self, Signal);
    }
  }
  return (WakesAll ? REAL(pthread_cond_broadcast)
                   : REAL(pthread_cond_signal))(Condition);
}

} // namespace impact::rt

using namespace impact::rt;

IMPACT_REPLACEMENT(int, pthread_cond_wait, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex) {
  return waitOnCondition(Condition, Mutex, {});
}

IMPACT_REPLACEMENT(int, pthread_cond_timedwait, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex, const timespec *Time) {
  bool IsMonotonic = Condition->__data.__wrefs & MonotonicCondition;
  return waitOnCondition(
      Condition, Mutex, {Time, IsMonotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME});
}

IMPACT_REPLACEMENT(int, pthread_cond_clockwait, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex, clockid_t Clock,
                   const timespec *Time) {
  return waitOnCondition(Condition, Mutex, {Time, Clock});
}

IMPACT_REPLACEMENT(int, pthread_cond_signal, pthread_cond_t *Condition) {
  return signalCondition(Condition, false);
}

IMPACT_REPLACEMENT(int, pthread_cond_broadcast, pthread_cond_t *Condition) {
  return signalCondition(Condition, true);
}

IMPACT_INTERCEPTOR(int, pthread_cond_init, pthread_cond_t *Condition,
                   const pthread_condattr_t *Attributes) {
  announceLifetime(Action::Initialise, Condition, true);
  return REAL(pthread_cond_init)(Condition, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_cond_destroy, pthread_cond_t *Condition) {
  announceLifetime(Action::Destroy, Condition, true);
  return REAL(pthread_cond_destroy)(Condition);
}
