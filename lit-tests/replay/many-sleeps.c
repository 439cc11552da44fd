// Another build follows a run however often it sleeps.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O2 %s -o app
// RUN: %impact run --seed 1 --runs 2 --save run.replay -- ./app
// RUN: %cc -g -O0 %s -o app
// RUN: %impact replay run.replay | FileCheck %s

// CHECK: Followed the saved order
// CHECK: The run passed again

#include <pthread.h>
#include <unistd.h>

static void *tick(void *Unused) {
  for (int Round = 0; Round < 1500; Round++)
    usleep(1000);
  return Unused;
}

int main(void) {
  pthread_t Thread;
  pthread_create(&Thread, 0, tick, 0);
  tick(0);
  return pthread_join(Thread, 0);
}
