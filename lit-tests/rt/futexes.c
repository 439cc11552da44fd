// Each way to wake a futex reaches its waiter. The native run checks the
// expected values against the kernel.
// RUN: %cc -g -O1 %s -o %t
// RUN: %clean --runs 40 -- %t

#include "Inputs/test.h"
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/syscall.h>

static atomic_int First, Second;

static long futex(atomic_int *Word, int Command, int Value, long OtherCount,
                  unsigned Bits) {
  return syscall(SYS_futex, Word, Command | FUTEX_PRIVATE_FLAG, Value,
                 OtherCount, &Second, Bits);
}

static void awaitFirst(void) {
  while (!First)
    futex(&First, FUTEX_WAIT_BITSET, 0, 0, 6);
}

static void awaitSecond(void) {
  while (!Second)
    futex(&Second, FUTEX_WAIT, 0, 0, 0);
}

SCENARIO(bitset) {
  First = 0;
  pthread_t Sleeper = start(awaitFirst);
  assert(futex(&First, FUTEX_WAKE_BITSET, 1, 0, 1) == 0);
  First = 1;
  futex(&First, FUTEX_WAKE_BITSET, 1, 0, 2);
  join(Sleeper);
}

SCENARIO(requeue) {
  First = 0;
  pthread_t Sleepers[] = {start(awaitFirst), start(awaitFirst)};
  First = 1;
  futex(&First, FUTEX_CMP_REQUEUE, 1, INT_MAX, 1);
  futex(&Second, FUTEX_WAKE, 1, 0, 0);
  join(Sleepers[0]);
  join(Sleepers[1]);
}

// As QSemaphore does.
SCENARIO(wakeBoth) {
  First = Second = 0;
  pthread_t Sleepers[] = {start(awaitFirst), start(awaitSecond)};
  First = 1;
  futex(&First, FUTEX_WAKE_OP, 1, 1,
        FUTEX_OP(FUTEX_OP_SET, 1, FUTEX_OP_CMP_EQ, 0));
  join(Sleepers[0]);
  join(Sleepers[1]);
}

static int changed(unsigned Change, int Operand) {
  Second = 6;
  assert(futex(&First, FUTEX_WAKE_OP, 1, 1,
               FUTEX_OP(Change, Operand, FUTEX_OP_CMP_NE, 0)) == 0);
  return Second;
}

SCENARIO(changes) {
  assert(changed(FUTEX_OP_ADD, -7) == -1);
  assert(changed(FUTEX_OP_OR, 3) == 7);
  assert(changed(FUTEX_OP_ANDN, 3) == 4);
  assert(changed(FUTEX_OP_XOR, 3) == 5);
  assert(changed(FUTEX_OP_SET | FUTEX_OP_OPARG_SHIFT, 4) == 16);
}
