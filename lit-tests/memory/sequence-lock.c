// A seq_cst load does not keep the relaxed loads before it in their place, so it
// cannot check that what they have read is still valid.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O2 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 300 ./app | FileCheck %s
// RUN: %exits 0 %impact run --seed 1 --runs 300 --memory x86 ./app
// RUN: %cc -g -O2 -DFENCED %s -o fenced && %clean --runs 300 -- ./fenced
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Version, Left, Right;

static void *update(void *Unused) {
  ++Version;
  atomic_store_explicit(&Left, 1, memory_order_release);
  atomic_store_explicit(&Right, 1, memory_order_release);
  ++Version;
  return Unused;
}

int main(void) {
  pthread_t Writer;
  pthread_create(&Writer, 0, update, 0);
  int Before = Version;
  int First = atomic_load_explicit(&Left, memory_order_relaxed);
  int Second = atomic_load_explicit(&Right, memory_order_relaxed);
#ifdef FENCED
  atomic_thread_fence(memory_order_acquire);
#endif
  // CHECK: reads an older value of Version at sequence-lock.c:[[#@LINE+1]]
  if (Before % 2 == 0 && Version == Before)
    assert(First == Second);
  return pthread_join(Writer, 0);
}
// CHECK: Repair: Make the load at {{.*}} `acquire` and the load at {{.*}} `acquire`.
