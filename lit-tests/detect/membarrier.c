// membarrier turns a compiler barrier into a fence, so relaxed atomics suffice.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %t handover 2>&1 | FileCheck %s --implicit-check-not=WARNING
// RUN: %impact run --seed 1 --runs 40 --out %t.out -- %t handover
// RUN: WAYS=driver %fires %t unguarded
// CHECK: in membarrier(2), may order the two
#include "Inputs/cases.h"

#include <linux/membarrier.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

volatile int data;
atomic_int left;

static void fence_all_threads(void) {
  syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
  syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0);
}

static void read_and_leave(void) {
  (void)data;
  atomic_signal_fence(memory_order_seq_cst);
  atomic_store_explicit(&left, 1, memory_order_relaxed);
}

// UNGUARDED: WARNING: Impact: data-race
static void write_at_once(void) {
  fence_all_threads();
  data = 1;
}

static void write_after_reader(void) {
  while (!atomic_load_explicit(&left, memory_order_relaxed))
    sched_yield();
  write_at_once();
}

CASES({"handover", read_and_leave, write_after_reader},
      {"unguarded", read_and_leave, write_at_once})
