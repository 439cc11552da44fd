// A sleep that stands in for synchronisation fails only if it may end early.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %impact run --seed 1 --runs 200 -- ./app
// RUN: %exits 66 %impact run --seed 1 --runs 200 --early-timeouts -- ./app
// RUN: %exits 66 %impact replay impact-out/exit-status-1.replay

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int Ready;

static void *prepare(void *Unused) {
  Ready = 1;
  return Unused;
}

int main(void) {
  pthread_t Thread;
  pthread_create(&Thread, 0, prepare, 0);
  sleep(1);
  int WasReady = Ready;
  pthread_join(Thread, 0);
  return !WasReady;
}
