// C11 threads. glibc builds them on POSIX threads, but its internal calls
// bypass the interceptors of those.
#include "entry/interceptors/Condition.h"
#include "entry/interceptors/Mutex.h"
#include "entry/interceptors/Threads.h"

#include <threads.h>

using namespace impact::rt;

namespace {

int asC11(int Error) {
  switch (Error) {
  case 0:
    return thrd_success;
  case ENOMEM:
    return thrd_nomem;
  case ETIMEDOUT:
    return thrd_timedout;
  case EBUSY:
    return thrd_busy;
  default:
    return thrd_error;
  }
}

} // namespace

// A C11 routine returns an int, in the same register as a pointer. thrd_join
// narrows the result again.
IMPACT_REPLACEMENT(int, thrd_create, pthread_t *Handle,
                   void *(*Routine)(void *), void *Argument) {
  return asC11(createThread(Handle, nullptr, Routine, Argument));
}

IMPACT_REPLACEMENT(int, thrd_join, pthread_t Handle, int *Result) {
  void *Returned = nullptr;
  int Error = joinThread(Handle, &Returned);
  if (!Error && Result)
    *Result = static_cast<int>(addressOf(Returned));
  return asC11(Error);
}

IMPACT_REPLACEMENT(int, thrd_detach, pthread_t Handle) {
  return asC11(detachThread(Handle));
}

IMPACT_INTERCEPTOR(int, mtx_init, pthread_mutex_t *Mutex, int Type) {
  announceLifetime(Action::Initialise, Mutex, glibc::looksLocked(Mutex));
  return REAL(mtx_init)(Mutex, Type);
}

IMPACT_REPLACEMENT(void, mtx_destroy, pthread_mutex_t *Mutex) {
  pthread_mutex_destroy(Mutex);
}

IMPACT_REPLACEMENT(int, mtx_lock, pthread_mutex_t *Mutex) {
  return asC11(lockMutex(Mutex));
}

IMPACT_REPLACEMENT(int, mtx_trylock, pthread_mutex_t *Mutex) {
  return asC11(lockMutex(Mutex, {}, /*IsTry=*/true));
}

IMPACT_REPLACEMENT(int, mtx_timedlock, pthread_mutex_t *Mutex,
                   const timespec *Time) {
  return asC11(lockMutex(Mutex, {Time}));
}

IMPACT_REPLACEMENT(int, mtx_unlock, pthread_mutex_t *Mutex) {
  return asC11(unlockMutex(Mutex));
}

IMPACT_REPLACEMENT(void, cnd_destroy, pthread_cond_t *Condition) {
  pthread_cond_destroy(Condition);
}

IMPACT_REPLACEMENT(int, cnd_wait, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex) {
  return asC11(waitOnCondition(Condition, Mutex, {}));
}

IMPACT_REPLACEMENT(int, cnd_timedwait, pthread_cond_t *Condition,
                   pthread_mutex_t *Mutex, const timespec *Time) {
  return asC11(waitOnCondition(Condition, Mutex, {Time}));
}

IMPACT_REPLACEMENT(int, cnd_signal, pthread_cond_t *Condition) {
  return asC11(signalCondition(Condition, false));
}

IMPACT_REPLACEMENT(int, cnd_broadcast, pthread_cond_t *Condition) {
  return asC11(signalCondition(Condition, true));
}
