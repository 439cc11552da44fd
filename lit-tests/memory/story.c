// What a report says of a stale read, and how the saved run is replayed.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %exits 66 %impact run --seed 1 --out found ./app | FileCheck %s
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef PUBLISH
#define PUBLISH memory_order_relaxed
#endif

enum { Gauges = 6 };
static atomic_int Ready, Message, Gauge[Gauges];

static void *publish(void *Unused) {
  // These could be read stale too, but the failure does not need that.
  for (int Index = 0; Index < Gauges; ++Index)
    atomic_store_explicit(&Gauge[Index], 1, memory_order_relaxed);
  // CHECK:      How it came about:
  // CHECK:      [[#OLDER:]]. T1 writes Message at story.c:[[#@LINE+1]]
  atomic_store_explicit(&Message, 1, memory_order_release);
  atomic_store_explicit(&Ready, 1, memory_order_release);
  // CHECK:      [[#NEWER:]]. T1 writes Message at story.c:[[#@LINE+1]]
  atomic_store_explicit(&Message, 2, memory_order_relaxed);
  // CHECK:      [[#RAISED:]]. T1 writes Ready at story.c:[[#FLAG:@LINE+1]]
  atomic_store_explicit(&Ready, 2, PUBLISH);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, 0, publish, 0);
  // CHECK:      [[#SEEN:]]. T0 reads Ready at story.c:[[#@LINE+1]]
  while (atomic_load_explicit(&Ready, memory_order_acquire) != 2)
    continue;
  for (int Index = 0; Index < Gauges; ++Index)
    atomic_load_explicit(&Gauge[Index], memory_order_relaxed);
  // CHECK-NOT:  older value of Gauge
  // CHECK:      [[#READ:]]. T0 reads an older value of Message at story.c:[[#@LINE+1]]
  assert(atomic_load_explicit(&Message, memory_order_relaxed) == 2);
  return pthread_join(Other, 0);
}

// CHECK:      Stale: step [[#READ]] reads the store of step [[#OLDER]], and misses the newer store of step [[#NEWER]], although step [[#SEEN]] has read the later store of step [[#RAISED]].
// CHECK-NEXT: Memory: C++ allows this, but no run showed it under the rules of x86.
// CHECK:      Repair: Make the store at story.c:[[#FLAG]] `release`. Then this run passes, and so did 300 runs of a new search.

// The replay is followed by the same program, and by another build of it.
// RUN: %exits 66 %impact replay found/*.replay
// RUN: %cc -g -O0 %s -o rebuilt
// RUN: %exits 66 %impact replay found/*.replay -- ./rebuilt \
// RUN:   | grep "Followed the saved order"

// The repair works. A replay never makes a read that the new orders forbid.
// RUN: %cc -g -O1 -DPUBLISH=memory_order_release %s -o fixed
// RUN: %exits 2 %impact replay found/*.replay -- ./fixed 2>&1 \
// RUN:   | grep "older value of Message.*this build does not allow that there"
// RUN: %clean --runs 300 -- ./fixed
