// A handler may wait for another thread, as those of a garbage collector do,
// whatever the signal has interrupted.
// RUN: %cc -g -O1 %s -o %t && %t

#include "Inputs/test.h"
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>

static sem_t Stopped, Resumed;
static atomic_int Allocations, IsOver;

static void stop(int Number) {
  (void)Number;
  sem_post(&Stopped);
  sem_wait(&Resumed); // NOLINT(bugprone-signal-handler): collectors do so.
}

static void mutate(void) {
  while (!IsOver)
    ++Allocations;
}

SCENARIO(collect) {
  sem_init(&Stopped, 0, 0);
  sem_init(&Resumed, 0, 0);
  signal(SIGUSR1, stop);
  pthread_t Mutator = start(mutate);
  for (int Round = 0; Round < 200; ++Round) {
    while (Allocations == 0)
      usleep(10);
    pthread_kill(Mutator, SIGUSR1);
    sem_wait(&Stopped);
    // The runtime's record of this atomic has a lock.
    Allocations = 0;
    sem_post(&Resumed);
  }
  IsOver = 1;
  join(Mutator);
}
