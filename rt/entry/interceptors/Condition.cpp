#include "entry/interceptors/Condition.h"

#include "entry/interceptors/Mutex.h"
#include "platform/x86/Cleanup.h"

#include <climits>

IMPACT_REAL(int, pthread_cond_wait, pthread_cond_t *, pthread_mutex_t *);
IMPACT_REAL(int, pthread_cond_clockwait, pthread_cond_t *, pthread_mutex_t *,
            clockid_t, const timespec *);
IMPACT_REAL(int, pthread_cond_signal, pthread_cond_t *);
IMPACT_REAL(int, pthread_cond_broadcast, pthread_cond_t *);

namespace impact::rt {
namespace {

int waitForReal(pthread_cond_t *Condition, pthread_mutex_t *Mutex,
                Deadline Limit) {
  return Limit.Time ? REAL(pthread_cond_clockwait)(Condition, Mutex,
                                                   Limit.Clock, Limit.Time)
                    : REAL(pthread_cond_wait)(Condition, Mutex);
}

/// The real wait unlocks the mutex and locks it again.
int waitInKernel(Task &Self, Operation &Wake, pthread_cond_t *Condition,
                 pthread_mutex_t *Mutex, Deadline Limit) {
  // The misuse detector reads this. Which waiter a real signal wakes is
  // unknown, so the count only says whether there is any waiter.
  storeRelaxed(Wake.Sync->Queue.Sleepers, 1);
  // This also runs if the wait is cancelled, since glibc locks the mutex again
  // then too.
  auto Finish = [&] {
    storeRelaxed(Wake.Sync->Queue.Sleepers, 0);
    commit(Self, Wake);
    announceRelock(Self, Mutex);
  };
  bool Untimed = !Limit.Time && !isSharedPrimitive(Condition);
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
  Task *Self = enterRuntime();
  if (!Self || !Limit.isValid())
    return waitForReal(Condition, Mutex, Limit);
  Operation Begin = operationOnPrimitive(*Self, Action::Wait, Condition);
  perform(*Self, Begin);
  if (!announceUnlock(*Self, Mutex, /*IsPartOfWait=*/true))
    return EPERM;
  Operation Wake = operationOn(*Self, Action::Wake, Condition);
  QueueWait How{Limit.virtualTime(), Wait::Cancellable | Wait::MayEndSpuriously,
                isSharedPrimitive(Condition)};
  WaitResult Result =
      engine().awaitWake(*Self, Wake, How, [&] { unlockUnannounced(Mutex); });
  if (Result == WaitResult::LeftToCaller)
    return waitInKernel(*Self, Wake, Condition, Mutex, Limit);
  commit(*Self, Wake);
  int Error = lockMutex(Mutex);
  // Under a script no real wait was made, so nothing has acted on a pending
  // cancellation yet.
  if (Result == WaitResult::Cancelled || engine().dictatesOutcomes())
    actOnCancellation(*Self);
  return Error ? Error : Result == WaitResult::TimedOut ? ETIMEDOUT : 0;
}

int signalCondition(pthread_cond_t *Condition, bool WakesAll) {
  if (Task *Self = enterRuntime()) {
    Operation Signal = operationOnPrimitive(
        *Self, WakesAll ? Action::Broadcast : Action::Signal, Condition);
    approach(*Self, Signal);
    engine().wake(*Self, Signal, WakesAll ? UINT_MAX : 1);
  }
  // Make the real call in any case, since another process may be waiting in the
  // kernel.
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
  return waitOnCondition(Condition, Mutex, {Time, glibc::clockOf(Condition)});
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

IMPACT_REPLACEMENT(int, pthread_cond_init, pthread_cond_t *Condition,
                   const pthread_condattr_t *Attributes) {
  announceLifetime(Action::Initialise, Condition, true);
  return REAL(pthread_cond_init)(Condition, Attributes);
}

IMPACT_INTERCEPTOR(int, pthread_cond_destroy, pthread_cond_t *Condition) {
  announceLifetime(Action::Destroy, Condition, true);
  return REAL(pthread_cond_destroy)(Condition);
}
