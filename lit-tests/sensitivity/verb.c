// RUN: rm -rf %t && mkdir %t && cd %t && %cc -O1 -g %s -o app
//
// A sleep in place of a join: the failure, its block and its smallest delay.
// RUN: %exits 66 %impact sensitivity --seed 1 -- ./app sleep | FileCheck %s
// CHECK: crash at {{.*}}verb.c:48
// CHECK: A delay of {{4\.9[0-9]|5|5\.0[0-9]}}ms at the start of the thread created at verb.c:43 is enough
// RUN: %exits 66 %impact replay impact-out/crash-1.replay
//
// Too short a delay, or one in the sleeper alone, changes nothing.
// RUN: %impact sensitivity --seed 1 --runs 60 --delay constant/100us -- ./app sleep
// RUN: %impact sensitivity --seed 1 --runs 60 --threads 0 -- ./app sleep
// RUN: %impact sensitivity --seed 1 --runs 60 --max-delay 200us -- ./app sleep | grep "delays of up to 200us"
// RUN: %exits 66 %impact sensitivity --seed 1 --runs 60 --max-delay 0.01 -- ./app sleep
//
// A timeout that can now pass is a new behaviour.
// RUN: %exits 1 %impact sensitivity --seed 1 --runs 300 -- ./app timed | FileCheck --check-prefix=TIMED %s
// TIMED: can now fail or time out
// TIMED: A delay of {{20|20\.[0-9]}}ms
//
// RUN: %impact sensitivity --seed 1 --runs 200 -- ./app
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static atomic_int Ready;
static sem_t Prepared;

static void *prepare(void *Unused) {
  Ready = 1;
  sem_post(&Prepared);
  return Unused;
}

int main(int Count, char **Arguments) {
  pthread_t Thread;
  struct timespec Limit;
  sem_init(&Prepared, 0, 0);
  clock_gettime(CLOCK_REALTIME, &Limit);
  Limit.tv_nsec += 20000000;
  pthread_create(&Thread, NULL, prepare, NULL);
  if (Count > 1 && *Arguments[1] == 's')
    usleep(5000);
  else if (Count == 1 || sem_timedwait(&Prepared, &Limit) != 0)
    sem_wait(&Prepared);
  assert(Ready);
  pthread_join(Thread, NULL);
  return 0;
}
