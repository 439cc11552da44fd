// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: export OPTIONS=halt_on_error=1
// RUN: %fires %t unlocked foreign reader initialise destroy sleeper waiting joined destroyed
// RUN: OPTIONS= %quiet %t checked recursive
// RUN: OPTIONS=detect=misuse %quiet %t reused
// RUN: OPTIONS=detect=race %quiet %t unlocked
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "Inputs/cases.h"

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_mutex_t nesting = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

#define LOCK(mutex) pthread_mutex_lock(&(mutex))
#define UNLOCK(mutex) pthread_mutex_unlock(&(mutex))

// UNLOCKED: WARNING: Impact: sync-misuse
// UNLOCKED: thread T2 unlocks 'lock', a lock that it does not hold
// UNLOCKED: SUMMARY: Impact: sync-misuse {{.*}}misuse.c:[[@LINE+1]] in unlocked_second
IN_ORDER(unlocked, (LOCK(lock), UNLOCK(lock)), UNLOCK(lock))

// FOREIGN: thread T2 unlocks 'lock'
// FOREIGN: in use by thread T1 since
INTERLEAVED(foreign, LOCK(lock), UNLOCK(lock), (void)0)

// READER: thread T2 unlocks 'table'
INTERLEAVED(reader, pthread_rwlock_rdlock(&table),
            pthread_rwlock_unlock(&table), (void)0)

// INITIALISE: initialises 'lock' while it is locked
INTERLEAVED(initialise, LOCK(lock), pthread_mutex_init(&lock, NULL), (void)0)

// DESTROY: destroys 'lock' while it is locked
INTERLEAVED(destroy, LOCK(lock), pthread_mutex_destroy(&lock), UNLOCK(lock))

// SLEEPER: destroys 'condition' while a thread waits on it
IN_ORDER(sleeper,
         (LOCK(lock), step_done(), pthread_cond_wait(&condition, &lock)),
         (LOCK(lock), pthread_cond_destroy(&condition)))

// WAITING: waits with 'lock', a lock that it does not hold
IN_ORDER(waiting, (void)0, pthread_cond_wait(&condition, &lock))

static void *idle(void *unused) { return unused; }
static void join_twice(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, idle, NULL);
  pthread_join(thread, NULL);
  pthread_join(thread, NULL);
}
// JOINED: joins a thread that is already joined
IN_ORDER(joined, (void)0, join_twice())

// DESTROYED: locks 'lock', a mutex that has been destroyed
// DESTROYED: It was destroyed by thread T2
IN_ORDER(destroyed, (void)0, (pthread_mutex_destroy(&lock), LOCK(lock)))

// These calls have defined results.
INTERLEAVED(checked, LOCK(checking), UNLOCK(checking), UNLOCK(checking))
IN_ORDER(recursive,
         (LOCK(nesting), LOCK(nesting), UNLOCK(nesting), UNLOCK(nesting)),
         (LOCK(nesting), UNLOCK(nesting)))
IN_ORDER(reused, (LOCK(lock), UNLOCK(lock)),
         (pthread_mutex_destroy(&lock), pthread_mutex_init(&lock, NULL)))

CASES(CASE(unlocked), CASE(foreign), CASE(reader), CASE(initialise),
      CASE(destroy), CASE(sleeper), CASE(waiting), CASE(joined), CASE(checked),
      CASE(recursive), CASE(reused), CASE(destroyed))
