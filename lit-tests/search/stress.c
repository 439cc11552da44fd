// Most runs of a stress test skim its steps. Its bugs are found all the same,
// and replay; a correct one stays clean.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %impact run --seed 1 --runs 12 --save last -- ./app correct
// RUN: %impact show last | FileCheck %s --check-prefix=SKIMS
// SKIMS: Options: {{.*}} skim=1

// RUN: for name in lostUpdate freedLate raceAtTheEnd; do rm -rf impact-out; \
// RUN:   %exits 66 %impact run --seed 1 --runs 70 -- ./app $name >> out || exit; \
// RUN:   %exits 66 %impact replay impact-out/*.replay || exit; done
// RUN: FileCheck %s < out
// CHECK: Finding: crash at {{.*}} in lostUpdate
// CHECK: Finding: use-after-free at {{.*}} in countInBlock
// CHECK: Finding: data-race at {{.*}} in countAndWrite

#include "../rt/Inputs/test.h"

#include <stdatomic.h>

enum { Rounds = 15000 };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_int Hits, Published;
static int Guarded, Unguarded;

static void count(void) {
  for (int Round = 0; Round < Rounds; ++Round) {
    atomic_fetch_add_explicit(&Hits, 1, memory_order_relaxed);
    pthread_mutex_lock(&Mutex);
    ++Guarded;
    pthread_mutex_unlock(&Mutex);
  }
}

static void countAndPublish(void) {
  count();
  Unguarded = 1;
  atomic_store_explicit(&Published, 1, memory_order_release);
}
static void countAndRead(void) {
  count();
  if (atomic_load_explicit(&Published, memory_order_acquire))
    assert(Unguarded == 1);
}
SCENARIO(correct) {
  together(countAndPublish, countAndRead);
  assert(Hits == 2 * Rounds && Guarded == 2 * Rounds);
}

static void countInTwoSteps(void) {
  count();
  for (int Round = 0; Round < Rounds; ++Round) {
    Published = Published + 1;
    atomic_thread_fence(memory_order_seq_cst);
  }
}
SCENARIO(lostUpdate) {
  together(countInTwoSteps, countInTwoSteps);
  assert(Published == 2 * Rounds);
}

static atomic_int *Block;
static void countInBlock(void) {
  for (int Round = 0; Round < 3 * Rounds; ++Round)
    ++*Block;
}
static void countAndFree(void) { count(), free(Block); }
SCENARIO(freedLate) {
  Block = calloc(1, sizeof *Block);
  together(countInBlock, countAndFree);
}

static void countAndWrite(void) {
  count();
  *(volatile int *)&Unguarded = 1;
}
SCENARIO(raceAtTheEnd) { together(countAndWrite, countAndWrite); }
