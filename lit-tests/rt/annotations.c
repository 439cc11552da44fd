// The annotations of sanitizer/tsan_interface.h describe a lock and a hand-off
// in code that Impact cannot see.
// RUN: %clang -c %S/Inputs/unseen.c -o %t.o
// RUN: %cc -g -O1 %s %t.o -o %t && %clean -- %t
// RUN: %cc -g -O1 -DBARE %s %t.o -o %t.bare
// RUN: %exits 66 %t.bare lock 2>&1 | FileCheck %s
// RUN: %exits 66 %t.bare handOff 2>&1 | FileCheck %s
// CHECK: The memory is the global variable 'Count'

#include "Inputs/test.h"
#include <sanitizer/tsan_interface.h>
#include <sched.h>

#ifdef BARE
#define ANNOTATE(Call)
#else
#define ANNOTATE(Call) __tsan_##Call
#endif

static int Word, Count;

int swap(int *Word, int Value);

static void countUnderLock(void) {
  ANNOTATE(mutex_pre_lock(&Word, __tsan_mutex_try_lock));
  int Failed = swap(&Word, 1) ? __tsan_mutex_try_lock_failed : 0;
  ANNOTATE(mutex_post_lock(&Word, __tsan_mutex_try_lock | Failed, 0));
  if (Failed) {
    ANNOTATE(mutex_pre_lock(&Word, 0));
    while (swap(&Word, 1))
      sched_yield();
    ANNOTATE(mutex_post_lock(&Word, 0, 0));
  }
  ++Count;
  ANNOTATE(mutex_pre_unlock(&Word, 0));
  swap(&Word, 0);
  ANNOTATE(mutex_post_unlock(&Word, 0));
}

SCENARIO(lock) {
  ANNOTATE(mutex_create(&Word, 0));
  together(countUnderLock, countUnderLock);
  assert(Count == 2);
  ANNOTATE(mutex_destroy(&Word, 0));
}

static void give(void) {
  Count = 5;
  ANNOTATE(release(&Word));
  swap(&Word, 1);
}
static void take(void) {
  while (!swap(&Word, 0))
    sched_yield();
  ANNOTATE(acquire(&Word));
  assert(Count == 5);
}

SCENARIO(handOff) { together(take, give); }
