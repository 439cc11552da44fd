// Output that depends on the schedule is a finding only when it is compared.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %impact run --seed 1 --runs 50 -- ./app
// RUN: %exits 66 %impact run --seed 1 --compare-output -- ./app 2>&1 \
// RUN:   | FileCheck %s
// RUN: %exits 66 %impact replay impact-out/output-differs-1.replay
//
// RUN: %impact run --seed 1 --runs 50 --compare-output -- ./app out.txt
// RUN: %exits 66 %impact run --seed 1 --compare-file out.txt -- ./app out.txt \
// RUN:   2>&1 | FileCheck %s
// RUN: %exits 66 %impact replay impact-out/output-differs-2.replay

// CHECK: WARNING: Impact: output-differs
// CHECK: the other way round, the run passes

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int Winner;

static void *compete(void *Unused) {
  Winner = 1;
  return Unused;
}

int main(int Count, char **Arguments) {
  pthread_t Thread;
  pthread_create(&Thread, 0, compete, 0);
  Winner = 2;
  pthread_join(Thread, 0);
  fprintf(Count > 1 ? fopen(Arguments[1], "w") : stdout, "%d\n", Winner);
  return 0;
}
