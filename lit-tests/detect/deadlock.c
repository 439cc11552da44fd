// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %fires %t all unsignalled nested behind robust
// RUN: OPTIONS=halt_on_error=1 %fires %t some busy
// RUN: %quiet %t slow
//
// A suppressed deadlock still ends the run, but no search.
// RUN: echo deadlock:cross > %t.supp
// RUN: OPTIONS=suppressions=%t.supp WAYS=driver %quiet %t all
// RUN: IMPACT_OPTIONS="mode=serial suppressions=%t.supp" %exits 66 %t all 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SUPPRESSED --implicit-check-not=WARNING
// SUPPRESSED: stuck in a suppressed deadlock
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include "Inputs/cases.h"

#include <sys/mman.h>
#include <unistd.h>

pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t right = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static void cross(pthread_mutex_t *one, pthread_mutex_t *other, int step) {
  after_step(step);
  pthread_mutex_lock(one);
  step_done();
  after_step(2);
  pthread_mutex_lock(other);
}

// ALL: WARNING: Impact: deadlock
// ALL-DAG: thread T1 waits for the lock 'right', held by thread T2
// ALL-DAG: thread T2 waits for the lock 'left', held by thread T1
static void all_first(void) { cross(&left, &right, 0); }
static void all_second(void) { cross(&right, &left, 1); }

static void *tick(void *unused) {
  for (;;)
    usleep(10000);
  return unused;
}

// SOME: WARNING: Impact: deadlock
// SOME-DAG: waits for the lock 'right'
// SOME-DAG: waits for the lock 'left'
static void some_first(void) {
  pthread_t ticker;
  pthread_create(&ticker, NULL, tick, NULL);
  all_first();
}
static void some_second(void) { all_second(); }

// UNSIGNALLED: thread T2 waits for a signal on 'condition'
IN_ORDER(unsignalled, pthread_cond_signal(&condition),
         (pthread_mutex_lock(&left), pthread_cond_wait(&condition, &left)))

pthread_rwlock_t table = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static void read_until_writer_queues(void) {
  pthread_rwlock_rdlock(&table);
  step_done();
  while (pthread_rwlock_tryrdlock(&table) == 0)
    pthread_rwlock_unlock(&table);
}

// NESTED: T1 waits for the lock 'table', to read it. The lock prefers writers,
// NESTED-SAME: and thread T2 already waits to write:
// NESTED: T2 waits for the lock 'table', held for reading by thread T1 since
static void nested_first(void) {
  read_until_writer_queues();
  pthread_rwlock_rdlock(&table);
}
static void nested_second(void) {
  after_step(1);
  pthread_rwlock_wrlock(&table);
}

// BUSY: T1 waits for the lock 'table', to read it
static void busy_first(void) {
  pthread_t ticker;
  pthread_create(&ticker, NULL, tick, NULL);
  nested_first();
}
static void busy_second(void) { nested_second(); }

static void *read_table(void *unused) {
  pthread_rwlock_rdlock(&table);
  return unused;
}

// BEHIND: T2 waits for the lock 'table', held for reading by thread T1
// BEHIND: T3 waits for the lock 'table', to read it. {{.*}} thread T2 already
// BEHIND: T1 waits to join thread T3
static void behind_first(void) {
  read_until_writer_queues();
  pthread_t reader;
  pthread_create(&reader, NULL, read_table, NULL);
  pthread_join(reader, NULL);
}
static void behind_second(void) { nested_second(); }

// glibc marks every robust mutex as process-shared, but this one is not in the
// shared memory.
// ROBUST: T2 waits for the lock 'left', held by thread T1
static void robust_first(void) {
  if (mmap(NULL, 1, PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0) ==
      MAP_FAILED)
    abort();
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&left, &kind);
  pthread_mutex_lock(&left);
  step_done();
  pthread_mutex_lock(&right);
  pthread_cond_wait(&condition, &right);
}
static void robust_second(void) {
  after_step(1);
  pthread_mutex_lock(&left);
}

// It sleeps for longer than a native deadlock takes to be called one.
IN_ORDER(slow,
         (pthread_mutex_lock(&left), step_done(), usleep(700000),
          pthread_mutex_unlock(&left)),
         (pthread_mutex_lock(&left), pthread_mutex_unlock(&left)))

CASES(CASE(all), CASE(some), CASE(unsignalled), CASE(nested), CASE(busy),
      CASE(behind), CASE(robust), CASE(slow))
