// A second read lock deadlocks only if the writer has queued since the first.
// The search finds that order, and a replay repeats it in both modes.
// RUN: %cc -g -O1 %s -o %t && rm -rf %t.out
// RUN: %exits 66 %impact run --seed 1 --runs 100 --out %t.out -- %t | FileCheck %s
// RUN: %exits 66 %impact replay %t.out/deadlock-1.replay | FileCheck %s
// RUN: %exits 66 %impact replay --mode native %t.out/deadlock-1.replay \
// RUN:   | FileCheck %s
// CHECK: Finding: deadlock
// CHECK: The lock prefers writers
// CHECK: queues to write-lock Table

#include "../rt/Inputs/test.h"

static pthread_rwlock_t Table =
    PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static void readTwice(void) {
  pthread_rwlock_rdlock(&Table);
  pthread_rwlock_rdlock(&Table);
  pthread_rwlock_unlock(&Table);
  pthread_rwlock_unlock(&Table);
}

static void writeOnce(void) {
  pthread_rwlock_wrlock(&Table);
  pthread_rwlock_unlock(&Table);
}

SCENARIO(nested) { together(readTwice, writeOnce); }
