// By itself, a program gets a note for a cycle of locks, and keeps its status.
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %t inverted 2>&1 | FileCheck %s --check-prefix=INVERTED
// RUN: %t three 2>&1 | FileCheck %s --check-prefix=THREE
// RUN: for name in ordered tried gated renewed; do \
// RUN:   %t $name 2>&1 | count 0 || exit; \
// RUN: done
// RUN: IMPACT_OPTIONS=lock_order=0 %t inverted 2>&1 | count 0
// RUN: echo deadlock:inverted_first > %t.supp
// RUN: IMPACT_OPTIONS=suppressions=%t.supp %t inverted 2>&1 | count 0

// The driver reports only a cycle that it has closed.
// RUN: WAYS=driver %quiet %t inverted
// RUN: RIVALS_MEET=1 %exits 66 %impact run --seed 1 --out %t.out -- %t inverted \
// RUN:   | grep 'Finding: deadlock'
#include "Inputs/cases.h"

pthread_mutex_t gate, left, middle, right;

static void nest(pthread_mutex_t *outer, pthread_mutex_t *inner,
                 int (*take)(pthread_mutex_t *)) {
  pthread_mutex_lock(outer);
  take(inner);
  pthread_mutex_unlock(inner);
  pthread_mutex_unlock(outer);
}
#define NEST(outer, inner) nest(&(outer), &(inner), pthread_mutex_lock)

// INVERTED: NOTE: Impact: lock-order cycle
// INVERTED: thread T2 takes 'left' while it holds 'right'
// INVERTED: thread T1 takes 'right' while it holds 'left'
// INVERTED-NOT: Impact:
IN_ORDER(inverted, NEST(left, right), (NEST(right, left), NEST(right, left)))

// THREE: Threads that take these 3 steps at once are deadlocked
IN_ORDER(three, (NEST(left, middle), NEST(middle, right)), NEST(right, left))

IN_ORDER(ordered, NEST(left, right), NEST(left, right))
IN_ORDER(tried, NEST(left, right), nest(&right, &left, pthread_mutex_trylock))

#define GATED(step)                                                            \
  (pthread_mutex_lock(&gate), step, pthread_mutex_unlock(&gate))
IN_ORDER(gated, GATED(NEST(left, right)), GATED(NEST(right, left)))

IN_ORDER(renewed, (void)0,
         (NEST(left, right), pthread_mutex_destroy(&left),
          pthread_mutex_init(&left, NULL), NEST(right, left)))

CASES(CASE(inverted), CASE(three), CASE(ordered), CASE(tried), CASE(gated),
      CASE(renewed))
