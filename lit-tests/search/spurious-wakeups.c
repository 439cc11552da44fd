// A wait outside a loop fails only if it may wake for nothing.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %impact run --seed 1 --runs 200 -- ./app
// RUN: %exits 66 %impact run --seed 1 --runs 200 --spurious-wakeups -- ./app \
// RUN:   2>&1 | FileCheck %s

#include <pthread.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Changed = PTHREAD_COND_INITIALIZER;
static int Ready;

static void *prepare(void *Unused) {
  pthread_mutex_lock(&Lock);
  Ready = 1;
  pthread_cond_signal(&Changed);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Thread;
  pthread_mutex_lock(&Lock);
  pthread_create(&Thread, 0, prepare, 0);
  // CHECK: T0 wakes spuriously from Changed at spurious-wakeups.c:[[#@LINE+1]]
  pthread_cond_wait(&Changed, &Lock);
  int WasReady = Ready;
  pthread_mutex_unlock(&Lock);
  pthread_join(Thread, 0);
  return !WasReady;
}
