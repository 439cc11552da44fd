// A program that keeps state in a file gives two runs for one plan.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %impact run --seed 1 -j 1 --runs 10 -- ./app 2>&1 | FileCheck %s

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int Even;

static void *idle(void *Unused) { return Unused; }

int main(void) {
  // CHECK: One seed gave two different runs. They part at event 2:
  // CHECK-SAME: T0 updates Even at nondeterminism.c:[[#@LINE+2]]
  if (remove("marker") == 0)
    Even++;
  else if (!fopen("marker", "w"))
    return 1;
  pthread_t Thread;
  pthread_create(&Thread, 0, idle, 0);
  return pthread_join(Thread, 0);
}
