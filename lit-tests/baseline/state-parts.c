// Values and variables tell apart states in which all threads stand alike.
//
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -O1 -g %s -o app
// RUN: compare() { rm -f b && IMPACT_OPTIONS="record=b $1" ./app && \
// RUN:   IMPACT_OPTIONS="baseline=b compare=states $1" ./app $2 2>&1; }
// RUN: compare state_parts=none "a b c" | count 0
// RUN: compare state_parts=values "a b c" | grep 'new state'
// RUN: compare state_parts=values "" | count 0
// RUN: compare state_parts=held a | grep 'new state'
// RUN: compare state_parts=held "a b" | count 0
// RUN: compare state_globals=Mood "a b" | grep 'new state'
//
// RUN: %exits 2 env IMPACT_OPTIONS=state_globals=Moody ./app 2>&1 | FileCheck %s
// CHECK: bad value 'Moody' for the option state_globals
// RUN: %exits 2 env IMPACT_OPTIONS=record=b ./app 2>&1 | FileCheck --check-prefix=OTHER %s
// OTHER: other state_parts or state_globals
#include <pthread.h>
#include <semaphore.h>

pthread_mutex_t Locks[2] = {PTHREAD_MUTEX_INITIALIZER,
                            PTHREAD_MUTEX_INITIALIZER};
sem_t Permits;
int Mood;

int main(int Count, char **Arguments) {
  (void)Arguments;
  Mood = Count;
  sem_init(&Permits, 0, Count);
  sem_post(&Permits);
  pthread_mutex_lock(&Locks[Count == 2]);
  pthread_mutex_unlock(&Locks[Count == 2]);
  return 0;
}
