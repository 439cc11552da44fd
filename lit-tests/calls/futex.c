// How many waiters each futex command wakes, and which calls are refused.
// RUN: %same %s %t

#include "Inputs/calls.h"
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/syscall.h>

static atomic_int First, Second;

static long futex(void *Word, int Command, int Value, long TimeOrCount,
                  void *OtherWord, unsigned Bits) {
  return syscall(SYS_futex, Word, Command ^ FUTEX_PRIVATE_FLAG, Value,
                 TimeOrCount, OtherWord, Bits);
}
/// Makes a command the form that is not private.
enum { Shared = FUTEX_PRIVATE_FLAG };

/// Requeues them to where they are.
static long waitersOn(atomic_int *Word) {
  return futex(Word, FUTEX_REQUEUE, 0, INT_MAX, Word, 0);
}

static void *waitOnce(void *Bits) {
  assert(futex(&First, FUTEX_WAIT_BITSET, 0, 0, 0, (unsigned long)Bits) == 0);
  return 0;
}

enum { WaiterCount = 6 };
static pthread_t Waiters[WaiterCount];

/// They wait in the order of their bits: 1, 2, 4 and so on.
static void startWaiters(void) {
  for (int Index = 0; Index < WaiterCount; ++Index) {
    pthread_create(&Waiters[Index], 0, waitOnce, (void *)(1L << Index));
    while (waitersOn(&First) <= Index)
      usleep(100);
  }
}

static void endWaiters(void) {
  SHOW(futex(&First, FUTEX_WAKE, INT_MAX, 0, 0, 0));
  SHOW(futex(&Second, FUTEX_WAKE, INT_MAX, 0, 0, 0));
  for (int Index = 0; Index < WaiterCount; ++Index)
    join(Waiters[Index]);
}

SCENARIO(wake) {
  startWaiters();
  SHOW(futex(&First, FUTEX_WAKE | Shared, INT_MAX, 0, 0, 0));
  SHOW(futex(&First, FUTEX_WAKE, 0, 0, 0, 0));
  SHOW(futex(&First, FUTEX_WAKE, -1, 0, 0, 0));
  SHOW(futex(&First, FUTEX_WAKE, 2, 0, 0, 0));
  endWaiters();
}

SCENARIO(bitsets) {
  startWaiters();
  SHOW(futex(&First, FUTEX_WAKE_BITSET, INT_MAX, 0, 0, 0));
  SHOW(futex(&First, FUTEX_WAKE_BITSET, INT_MAX, 0, 0, 64));
  SHOW(futex(&First, FUTEX_WAKE_BITSET, INT_MAX, 0, 0, 1 | 2));
  SHOW(futex(&First, FUTEX_WAKE_BITSET, INT_MIN, 0, 0, 4 | 8));
  SHOW(futex(&First, FUTEX_WAKE_BITSET, 0, 0, 0, 16 | 32));
  endWaiters();
}

SCENARIO(requeue) {
  startWaiters();
  SHOW(futex(&First, FUTEX_CMP_REQUEUE, 1, 1, &Second, 1));
  SHOW(futex(&First, FUTEX_CMP_REQUEUE, -1, 1, &Second, 0));
  SHOW(futex(&First, FUTEX_REQUEUE, 1, -1, &Second, 0));
  SHOW(futex(&First, FUTEX_REQUEUE, 0, 0, &Second, 0));
  SHOW(futex(&First, FUTEX_REQUEUE, 0, (1L << 32) + 1, &Second, 0));
  SHOW(futex(&Second, FUTEX_WAKE_BITSET, 1, 0, 0, 1));
  SHOW(futex(&First, FUTEX_CMP_REQUEUE, 1, 2, &Second, 0));
  endWaiters();
}

static long wakeBoth(int Count, int OtherCount, int Change, int Comparison) {
  return futex(&First, FUTEX_WAKE_OP, Count, OtherCount, &Second,
               FUTEX_OP(Change, 1, Comparison, 0));
}

SCENARIO(wakeOperation) {
  startWaiters();
  futex(&First, FUTEX_REQUEUE, 0, 3, &Second, 0);
  SHOW(wakeBoth(1, 1, 7, FUTEX_OP_CMP_EQ));
  SHOW(Second);
  SHOW(wakeBoth(1, 1, FUTEX_OP_ADD, 9));
  SHOW(Second);
  SHOW(wakeBoth(0, INT_MAX, FUTEX_OP_ADD, FUTEX_OP_CMP_EQ));
  SHOW(wakeBoth(-1, 0, FUTEX_OP_ADD, FUTEX_OP_CMP_GT));
  SHOW(wakeBoth(1, -1, FUTEX_OP_ADD, FUTEX_OP_CMP_NE));
  SHOW(Second);
  endWaiters();
}

SCENARIO(timeouts) {
  struct timespec Brief = {0, 1000}, Negative = {-1, 0}, Malformed = {0, -1};
  SHOW(futex(&First, FUTEX_WAIT, 1, 0, 0, 0));
  SHOW(futex(&First, FUTEX_WAIT, 0, (long)&Brief, 0, 0));
  SHOW(futex(&First, FUTEX_WAIT, 1, (long)&Negative, 0, 0));
  SHOW(futex(&First, FUTEX_WAIT_BITSET, 0, (long)&Malformed, 0, 1));
  SHOW(futex(&First, FUTEX_WAIT_BITSET, 0, (long)&Brief, 0, 1));
  SHOW(futex(&First, FUTEX_WAIT_BITSET, 0, 0, 0, 0));
  int Realtime = FUTEX_CLOCK_REALTIME;
  SHOW(futex(&First, FUTEX_WAIT_BITSET | Realtime, 0, (long)&Brief, 0, 1));
  SHOW(futex(&First, FUTEX_WAIT | Realtime, 0, (long)&Brief, 0, 0));
  SHOW(futex(&First, FUTEX_WAKE | Realtime, 1, 0, 0, 0));
  SHOW(futex(&First, 99, 0, 0, 0, 0));
}

SCENARIO(addresses) {
  char *Closed = mmap(0, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  void *Words[] = {0, Closed, (char *)&First + 1};
  for (int Index = 0; Index < 3; ++Index) {
    void *Bad = Words[Index];
    SHOW(futex(Bad, FUTEX_WAIT, 0, 0, 0, 0));
    SHOW(futex(Bad, FUTEX_WAKE, 1, 0, 0, 0));
    SHOW(futex(Bad, FUTEX_CMP_REQUEUE, 1, 1, &Second, 0));
    SHOW(futex(&First, FUTEX_REQUEUE, 1, 1, Bad, 0));
    SHOW(futex(&First, FUTEX_WAKE_OP, 1, 1, Bad, 0));
  }
}

static int Guarded;

static void countUnderInheritingFutex(void) {
  assert(futex(&First, FUTEX_LOCK_PI, 0, 0, 0, 0) == 0);
  ++Guarded;
  assert(futex(&First, FUTEX_UNLOCK_PI, 0, 0, 0, 0) == 0);
}

SCENARIO(priorityInheritance) {
  together(countUnderInheritingFutex, countUnderInheritingFutex);
  SHOW(Guarded);
  SHOW(futex(&First, FUTEX_UNLOCK_PI, 0, 0, 0, 0));
}
