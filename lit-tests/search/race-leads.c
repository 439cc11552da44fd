// A predicted race is forced to happen. One that cannot be is only listed.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 6 -- ./app 2>&1 | FileCheck %s
// RUN: %exits 66 %impact replay impact-out/data-race-1.replay
// RUN: %impact run --seed 1 --runs 100 -- ./app apart 2>&1 \
// RUN:   | FileCheck %s --check-prefix=APART

// CHECK: WARNING: Impact: data-race
// APART: 1 unconfirmed race

#include <pthread.h>
#include <sched.h>

static volatile int Shared;
static volatile int Flag;

// Orders the two writes in a way that Impact cannot see.
__attribute__((disable_sanitizer_instrumentation, noinline)) static int
exchangeFlag(int Value) {
  return Value ? Flag = Value : Flag;
}

static void *publish(void *Unused) {
  Shared = 1;
  exchangeFlag(1);
  return Unused;
}

int main(int Count, char **Arguments) {
  (void)Arguments;
  pthread_t Thread;
  pthread_create(&Thread, 0, publish, 0);
  while (Count > 1 && exchangeFlag(0) == 0)
    sched_yield();
  Shared = 2;
  return pthread_join(Thread, 0);
}
