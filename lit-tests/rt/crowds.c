// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 3 -- %t thousandAtOnce
// RUN: %t manyInTurn
// RUN: env IMPACT_OPTIONS=mode=serial:seed=1 %t manyInTurn

// RUN: %exits 2 %t tooManyAtOnce 2>&1 | FileCheck %s
// RUN: %exits 2 %search -- %t tooManyAtOnce 2>&1 | FileCheck %s
// CHECK: at most 4095 threads {{.*}} IMPACT_OPTIONS=detect=none
// RUN: env IMPACT_OPTIONS=detect=none %t tooManyAtOnce

// Calls deeper than the runtime records need no option.
// RUN: %clean --runs 3 -- %t deepCalls

#include "Inputs/test.h"

enum { Live = 1000, InTurn = 100000 };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t Barrier;
static int Count;

static void count(void) {
  pthread_mutex_lock(&Mutex);
  ++Count;
  pthread_mutex_unlock(&Mutex);
}

static void countAndMeet(void) {
  count();
  pthread_barrier_wait(&Barrier);
  assert(Count == Live);
}

SCENARIO(thousandAtOnce) {
  pthread_t Threads[Live];
  pthread_barrier_init(&Barrier, 0, Live);
  for (int Index = 0; Index < Live; ++Index)
    Threads[Index] = start(countAndMeet);
  for (int Index = 0; Index < Live; ++Index)
    join(Threads[Index]);
}

static void meet(void) { pthread_barrier_wait(&Barrier); }

SCENARIO(tooManyAtOnce) {
  pthread_t Threads[4100];
  pthread_barrier_init(&Barrier, 0, 4100);
  for (int Index = 0; Index < 4100; ++Index)
    Threads[Index] = start(meet);
  for (int Index = 0; Index < 4100; ++Index)
    join(Threads[Index]);
}

static void descend(int Levels) {
  if (Levels > 0)
    descend(Levels - 1);
  count();
}
static void descendFar(void) { descend(2000); }

SCENARIO(deepCalls) {
  together(descendFar, descendFar);
  assert(Count == 2 * 2001);
}

SCENARIO(manyInTurn) {
  for (int Index = 0; Index < InTurn; ++Index)
    join(start(count));
  assert(Count == InTurn);
}
