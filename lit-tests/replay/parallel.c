// The constraints alone fix the result of threads that run in parallel, whether
// the run was saved in serial or in native mode.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: echo 40 | %impact run --seed 1 --runs 4 --save serial.replay -- ./app
// RUN: echo 40 | %impact run --seed 1 --runs 1 --save native.replay \
// RUN:   --mode native -- ./app
// RUN: for round in 1 2 3; do \
// RUN:   %impact replay --mode native serial.replay && \
// RUN:   %impact replay native.replay && \
// RUN:   %impact replay --mode serial native.replay || exit 1; \
// RUN: done 2>&1 | FileCheck %s --implicit-check-not="different output"

// CHECK-COUNT-9: passed again, with identical output

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t AllHere = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t Start;
static atomic_uint Ticket;
static unsigned Rounds, Hash, Arrived;

static void *mix(void *Number) {
  pthread_barrier_wait(&Start);
  for (unsigned Round = 0; Round < Rounds; Round++) {
    unsigned Drawn = Ticket++;
    sched_yield();
    pthread_mutex_lock(&Lock);
    Hash = Hash * 31 + Drawn * (unsigned long)Number;
    // With no loop, this goes wrong if the replay ends a wait too soon.
    if (Round % 8 == 0 && ++Arrived % 3 != 0)
      pthread_cond_wait(&AllHere, &Lock);
    else if (Round % 8 == 0)
      pthread_cond_broadcast(&AllHere);
    pthread_mutex_unlock(&Lock);
  }
  return 0;
}

int main(void) {
  if (scanf("%u", &Rounds) != 1)
    return 1;
  pthread_t Threads[3];
  pthread_barrier_init(&Start, 0, 3);
  for (long Each = 0; Each < 3; Each++)
    pthread_create(&Threads[Each], 0, mix, (void *)(Each + 1));
  for (long Each = 0; Each < 3; Each++)
    pthread_join(Threads[Each], 0);
  printf("%u\n", Hash);
  return 0;
}
