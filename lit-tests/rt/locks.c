// Every POSIX lock excludes, orders memory and fails as it does without Impact.
// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 100 --option spurious_wakeups=200 -- %t

#include "Inputs/test.h"
#include <semaphore.h>

static pthread_mutex_t Mutex;
static int Count;

static void makeMutex(int Type, int Protocol, int Robustness) {
  pthread_mutexattr_t Kind;
  pthread_mutexattr_init(&Kind);
  pthread_mutexattr_settype(&Kind, Type);
  pthread_mutexattr_setprotocol(&Kind, Protocol);
  pthread_mutexattr_setrobust(&Kind, Robustness);
  assert(pthread_mutex_init(&Mutex, &Kind) == 0);
}

static void countAndUnlock(int Locked) {
  assert(Locked == 0);
  ++Count;
  assert(pthread_mutex_unlock(&Mutex) == 0);
}

static void lockEveryWay(void) {
  countAndUnlock(pthread_mutex_lock(&Mutex));
  while (pthread_mutex_trylock(&Mutex) != 0) {
  }
  countAndUnlock(0);
  struct timespec Limit = after(CLOCK_REALTIME, 60000);
  countAndUnlock(pthread_mutex_timedlock(&Mutex, &Limit));
  countAndUnlock(pthread_mutex_clocklock(&Mutex, CLOCK_REALTIME, &Limit));
}

static void failToLock(void) {
  assert(pthread_mutex_trylock(&Mutex) == EBUSY);
  struct timespec Limit = after(CLOCK_REALTIME, 1);
  assert(pthread_mutex_timedlock(&Mutex, &Limit) == ETIMEDOUT);
}

SCENARIO(mutexTypes) {
  int Types[] = {PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_RECURSIVE,
                 PTHREAD_MUTEX_ERRORCHECK, PTHREAD_MUTEX_ADAPTIVE_NP};
  for (int Index = 0; Index < 8; ++Index) {
    makeMutex(Types[Index % 4],
              Index < 4 ? PTHREAD_PRIO_NONE : PTHREAD_PRIO_INHERIT,
              PTHREAD_MUTEX_STALLED);
    Count = 0;
    together(lockEveryWay, lockEveryWay);
    assert(Count == 8);
    pthread_mutex_lock(&Mutex);
    join(start(failToLock));
    pthread_mutex_unlock(&Mutex);
    assert(pthread_mutex_destroy(&Mutex) == 0);
  }
}

SCENARIO(relocking) {
  makeMutex(PTHREAD_MUTEX_ERRORCHECK, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_STALLED);
  assert(pthread_mutex_unlock(&Mutex) == EPERM);
  pthread_mutex_lock(&Mutex);
  assert(pthread_mutex_lock(&Mutex) == EDEADLK);
  assert(pthread_mutex_trylock(&Mutex) == EBUSY);
  pthread_mutex_unlock(&Mutex);

  makeMutex(PTHREAD_MUTEX_RECURSIVE, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_STALLED);
  pthread_mutex_lock(&Mutex);
  pthread_t Other = start(lockEveryWay);
  lockEveryWay();
  countAndUnlock(0);
  join(Other);
}

static sem_t Semaphore;

static void dieWithLock(void) {
  pthread_mutex_lock(&Mutex);
  sem_post(&Semaphore);
  Count = 1;
}

SCENARIO(robustMutex) {
  makeMutex(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_ROBUST);
  sem_init(&Semaphore, 0, 0);
  pthread_t Holder = start(dieWithLock);
  sem_wait(&Semaphore);
  assert(pthread_mutex_lock(&Mutex) == EOWNERDEAD && Count == 1);
  pthread_mutex_consistent(&Mutex);
  countAndUnlock(0);
  join(Holder);
}

static pthread_rwlock_t Table = PTHREAD_RWLOCK_INITIALIZER;

static void readAndWrite(void) {
  struct timespec Limit = after(CLOCK_MONOTONIC, 60000);
  assert(pthread_rwlock_clockrdlock(&Table, CLOCK_MONOTONIC, &Limit) == 0);
  assert(pthread_rwlock_tryrdlock(&Table) == 0 && Count % 2 == 0);
  assert(pthread_rwlock_trywrlock(&Table) == EBUSY);
  Limit = after(CLOCK_REALTIME, 1);
  assert(pthread_rwlock_timedwrlock(&Table, &Limit) == ETIMEDOUT);
  pthread_rwlock_unlock(&Table);
  pthread_rwlock_unlock(&Table);
  pthread_rwlock_wrlock(&Table);
  ++Count;
  assert(pthread_rwlock_rdlock(&Table) == EDEADLK);
  ++Count;
  pthread_rwlock_unlock(&Table);
}

SCENARIO(readWriteLock) {
  Count = 0;
  together(readAndWrite, readAndWrite);
  assert(Count == 4);
}

static pthread_spinlock_t Spin;

static void spinAndCount(void) {
  if (pthread_spin_trylock(&Spin) != 0)
    pthread_spin_lock(&Spin);
  ++Count;
  pthread_spin_unlock(&Spin);
}

SCENARIO(spinLock) {
  Count = 0;
  pthread_spin_init(&Spin, PTHREAD_PROCESS_PRIVATE);
  together(spinAndCount, spinAndCount);
  assert(Count == 2);
}

static pthread_barrier_t *Barrier;
static int Halves[2];

static void meet(int Own) {
  pthread_barrier_t *Meeting = Barrier;
  for (int Round = 1; Round <= 3; ++Round) {
    pthread_barrier_wait(Meeting);
    Halves[Own] = Round;
    if (pthread_barrier_wait(Meeting) != 0 && Round == 3) {
      // The other thread may not have left yet.
      pthread_barrier_destroy(Meeting);
      free(Meeting);
    }
    assert(Halves[!Own] == Round);
  }
}
static void meetAsFirst(void) { meet(0); }
static void meetAsSecond(void) { meet(1); }

SCENARIO(barrier) {
  Barrier = malloc(sizeof *Barrier);
  pthread_barrier_init(Barrier, 0, 2);
  together(meetAsFirst, meetAsSecond);
}

static pthread_cond_t *Changed;

static void awaitCount(void) {
  pthread_mutex_lock(&Mutex);
  struct timespec Limit = after(CLOCK_MONOTONIC, 60000);
  while (Count == 0)
    assert(pthread_cond_timedwait(Changed, &Mutex, &Limit) == 0);
  pthread_mutex_unlock(&Mutex);
}

SCENARIO(condition) {
  makeMutex(PTHREAD_MUTEX_NORMAL, PTHREAD_PRIO_NONE, PTHREAD_MUTEX_STALLED);
  pthread_condattr_t Kind;
  pthread_condattr_init(&Kind);
  pthread_condattr_setclock(&Kind, CLOCK_MONOTONIC);
  Changed = malloc(sizeof *Changed);
  pthread_cond_init(Changed, &Kind);
  Count = 0;
  pthread_t Waiters[] = {start(awaitCount), start(awaitCount)};
  pthread_mutex_lock(&Mutex);
  Count = 1;
  pthread_cond_broadcast(Changed);
  pthread_mutex_unlock(&Mutex);
  // POSIX allows this as soon as the waiters have been woken.
  pthread_cond_destroy(Changed);
  free(Changed);
  join(Waiters[0]);
  join(Waiters[1]);
}

static void countAndPost(void) {
  Count = 7;
  sem_post(&Semaphore);
}

SCENARIO(semaphore) {
  sem_init(&Semaphore, 0, 0);
  assert(sem_trywait(&Semaphore) == -1 && errno == EAGAIN);
  struct timespec Limit = after(CLOCK_REALTIME, 1);
  assert(sem_timedwait(&Semaphore, &Limit) == -1 && errno == ETIMEDOUT);
  pthread_t Poster = start(countAndPost);
  errno = EDOM;
  assert(sem_wait(&Semaphore) == 0 && Count == 7 && errno == EDOM);
  sem_destroy(&Semaphore);
  join(Poster);
}
