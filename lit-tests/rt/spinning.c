// Spin loops make progress whoever picks the threads; only endless ones are
// livelocks.
// RUN: %cc -g -O1 %s -o %t
// RUN: %clean -- %t spinLocks
// RUN: for name in hold pos random pct swap; do \
// RUN:   %search --runs 20 --strategy $name -- %t spinLocks || exit; done
// RUN: for name in oldest newest; do \
// RUN:   IMPACT_OPTIONS=mode=serial:picker=$name %t spinLocks || exit; done
// RUN: env IMPACT_OPTIONS=mode=serial:detect=none %t volatileFlag
// RUN: %search --runs 2 -- %t finiteLoops
// RUN: %exits 66 %search --option livelock_steps=100000 -- %t endless 2>&1 \
// RUN:   | FileCheck %s

#include "Inputs/test.h"
#include <sched.h>
#include <stdatomic.h>

static atomic_int Taken, Ticket, Serving, Wants[2], Turn;
static int Counts[3];

static void takeEveryLock(int Own) {
  while (atomic_exchange(&Taken, 1))
    __builtin_ia32_pause();
  ++Counts[0];
  Taken = 0;

  for (int Mine = Ticket++; Serving != Mine;)
    sched_yield();
  ++Counts[1];
  ++Serving;

  Wants[Own] = 1;
  Turn = !Own;
  while (Wants[!Own] && Turn != Own) {
  }
  ++Counts[2];
  Wants[Own] = 0;
}
static void lockAsFirst(void) { takeEveryLock(0); }
static void lockAsSecond(void) { takeEveryLock(1); }

// Its counter makes it look busy.
static void spinAndCount(void) {
  static atomic_long Spins;
  while (Serving < 2)
    ++Spins;
}

SCENARIO(spinLocks) {
  pthread_t Watcher = start(spinAndCount);
  together(lockAsFirst, lockAsSecond);
  join(Watcher);
  assert(Counts[0] == 2 && Counts[1] == 2 && Counts[2] == 2);
}

static volatile int Ready;
static void awaitReady(void) {
  while (!Ready) {
  }
}
static void setReady(void) { Ready = 1; }

SCENARIO(volatileFlag) { together(awaitReady, setReady); }

static void onlyRead(void) {
  static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
  long Sum = 0;
  for (int Round = 0; Round < 300000; ++Round)
    Sum += Taken + Ready;
  for (int Round = 0; Round < 30000; ++Round) {
    pthread_mutex_lock(&Mutex);
    Sum += Counts[0];
    pthread_mutex_unlock(&Mutex);
    sched_yield();
  }
  assert(Sum == 0);
}

SCENARIO(finiteLoops) { together(onlyRead, onlyRead); }

// CHECK: Finding: livelock
static void awaitTurn(void) {
  // CHECK-DAG: atomic load at {{.*}}spinning.c:[[#@LINE+1]]
  while (!Turn) {
  }
  Taken = 1;
}
static void awaitTaken(void) {
  // CHECK-DAG: atomic load at {{.*}}spinning.c:[[#@LINE+1]]
  while (!Taken)
    usleep(100);
  Turn = 1;
}

SCENARIO(endless) { together(awaitTurn, awaitTaken); }
