// RUN: %cc -O0 -g -pthread %s -o %t
// RUN: OPTIONS=halt_on_error=1 %fires %t use large twice moved primitive
// RUN: %quiet %t recycled
// RUN: OPTIONS=quarantine=0 %quiet %t recycled
#include "Inputs/cases.h"

enum { Large = 100000 };
char *small, *big;
pthread_mutex_t *lock;

__attribute__((constructor)) static void allocate_blocks(void) {
  small = calloc(1, 24);
  big = calloc(1, Large);
  lock = calloc(1, sizeof(pthread_mutex_t));
}

static void churn(void) {
  for (int round = 0; round < 200; round++) {
    char *block = malloc(24);
    block[round % 24] = 1;
    free(block);
  }
}

// USE: WARNING: Impact: use-after-free
// USE-NEXT: Write of size 1 by thread T2
// USE: Previous free by thread T1
// USE: offset 5 of a heap block of size 24
// USE-NEXT: #0 allocate_blocks
IN_ORDER(use, free(small), small[5] = 1)
// LARGE: WARNING: Impact: use-after-free
IN_ORDER(large, free(big), big[Large - 1] = 1)
// TWICE: WARNING: Impact: double-free
// TWICE: #0 twice_second
// TWICE: #0 twice_first
IN_ORDER(twice, free(small), free(small))
// MOVED: WARNING: Impact: use-after-free
IN_ORDER(moved, free(realloc(small, 1000)), small[0] = 1)
// PRIMITIVE: WARNING: Impact: use-after-free
// PRIMITIVE-NEXT: Lock by thread T2
IN_ORDER(primitive, free(lock), pthread_mutex_lock(lock))

IN_ORDER(recycled, churn(), churn())

CASES(CASE(use), CASE(large), CASE(twice), CASE(moved), CASE(primitive),
      CASE(recycled))
