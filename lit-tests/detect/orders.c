// Which atomics order the plain accesses around them, by the rules of C11.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %fires %t relaxed norelease noacquire latefence earlyfence
// RUN: %quiet %t paired sequential fences fencetoatomic atomictofence sequence atomics
// RUN: WAYS="native serial" %fires %t broken mixed
// RUN: WAYS="serial driver" %fires %t named
#include "Inputs/cases.h"

#include <stdatomic.h>

#define FENCE(order) atomic_thread_fence(memory_order_##order)
#define STORE(value, order)                                                    \
  atomic_store_explicit(&flag, value, memory_order_##order)
#define LOAD(order) atomic_load_explicit(&flag, memory_order_##order)

volatile int data;
atomic_int flag;

static void *add_one(void *unused) {
  atomic_fetch_add_explicit(&flag, 1, memory_order_relaxed);
  return unused;
}
static void *store_two(void *unused) {
  STORE(2, relaxed);
  return unused;
}
static void in_third_thread(void *(*part)(void *)) {
  pthread_t third;
  pthread_create(&third, NULL, part, NULL);
  pthread_join(third, NULL);
}

// RELAXED: WARNING: Impact: data-race
IN_ORDER(relaxed, (data = 1, STORE(1, relaxed)), (LOAD(relaxed), (void)data))
// NORELEASE: WARNING: Impact: data-race
IN_ORDER(norelease, (data = 1, STORE(1, relaxed)), (LOAD(acquire), (void)data))
// NOACQUIRE: WARNING: Impact: data-race
IN_ORDER(noacquire, (data = 1, STORE(1, release)), (LOAD(relaxed), (void)data))
// LATEFENCE: WARNING: Impact: data-race
IN_ORDER(latefence, (data = 1, STORE(1, relaxed), FENCE(release)),
         (LOAD(acquire), (void)data))
// EARLYFENCE: WARNING: Impact: data-race
IN_ORDER(earlyfence, (data = 1, STORE(1, release)),
         (FENCE(acquire), LOAD(relaxed), (void)data))
// Another thread's store ends a release sequence.
// BROKEN: WARNING: Impact: data-race
IN_ORDER(broken, (data = 1, STORE(1, release)),
         (in_third_thread(store_two), LOAD(acquire), (void)data))
// MIXED: Previous atomic store
IN_ORDER(mixed, STORE(1, seq_cst), (void)*(volatile int *)&flag)

static void named_first(void) {
  data = 1;
  // NAMED: Only relaxed atomics order the two
  // NAMED-NEXT: written at {{.*}}orders.c:[[@LINE+1]] in named_first
  STORE(1, relaxed);
}
static void named_second(void) {
  // NAMED-NEXT: read at {{.*}}orders.c:[[@LINE+1]] in named_second
  while (!LOAD(relaxed))
    sched_yield();
  (void)data;
}

IN_ORDER(paired, (data = 1, STORE(1, release)), (LOAD(acquire), (void)data))
IN_ORDER(sequential, (data = 1, STORE(1, seq_cst)), (LOAD(seq_cst), (void)data))
IN_ORDER(fences, (data = 1, FENCE(release), STORE(1, relaxed)),
         (LOAD(relaxed), FENCE(acquire), (void)data))
IN_ORDER(fencetoatomic, (data = 1, FENCE(release), STORE(1, relaxed)),
         (LOAD(acquire), (void)data))
IN_ORDER(atomictofence, (data = 1, STORE(1, release)),
         (LOAD(relaxed), FENCE(acquire), (void)data))
IN_ORDER(sequence, (data = 1, STORE(1, release)),
         (in_third_thread(add_one), LOAD(acquire), (void)data))
IN_ORDER(atomics, STORE(1, relaxed), add_one(NULL))

CASES(CASE(relaxed), CASE(norelease), CASE(noacquire), CASE(latefence),
      CASE(earlyfence), CASE(broken), CASE(mixed), CASE(named), CASE(paired),
      CASE(sequential), CASE(fences), CASE(fencetoatomic), CASE(atomictofence),
      CASE(sequence), CASE(atomics))
