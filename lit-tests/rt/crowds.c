// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 3 -- %t thousandAtOnce
// RUN: %t manyInTurn
// RUN: env IMPACT_OPTIONS=mode=serial:seed=1 %t manyInTurn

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

SCENARIO(manyInTurn) {
  for (int Index = 0; Index < InTurn; ++Index)
    join(start(count));
  assert(Count == InTurn);
}
