// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %fires %t all unsignalled
// RUN: OPTIONS=halt_on_error=1 %fires %t some
// RUN: %quiet %t slow
//
// A suppressed deadlock still ends the run, but no search.
// RUN: echo deadlock:cross > %t.supp
// RUN: OPTIONS=suppressions=%t.supp WAYS=driver %quiet %t all
// RUN: IMPACT_OPTIONS="mode=serial suppressions=%t.supp" %exits 66 %t all 2>&1 \
// RUN:   | FileCheck %s --check-prefix=SUPPRESSED --implicit-check-not=WARNING
// SUPPRESSED: stuck in a suppressed deadlock
#include "Inputs/cases.h"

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

// It sleeps for longer than a native deadlock takes to be called one.
IN_ORDER(slow,
         (pthread_mutex_lock(&left), step_done(), usleep(700000),
          pthread_mutex_unlock(&left)),
         (pthread_mutex_lock(&left), pthread_mutex_unlock(&left)))

CASES(CASE(all), CASE(some), CASE(unsignalled), CASE(slow))
