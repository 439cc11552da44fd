// Under the driver a race is a finding only with a witness, which is also all
// that atomrace reports.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: RIVALS_MEET=1 WAYS=driver %fires %t plain
// RUN: %impact run --seed 1 --runs 40 --out %t.out --json %t.json -- %t plain 2>&1 \
// RUN:   | FileCheck %s --check-prefix=UNCONFIRMED
// RUN: grep -q '"findings": \[\]' %t.json
// UNCONFIRMED: 1 unconfirmed race
// UNCONFIRMED: witness.c:
//
// RUN: export OPTIONS="detect=atomrace noise_write=sleep/1000/30"
// RUN: %fires %t together
// RUN: WAYS="native serial" %quiet %t plain
// RUN: RIVALS_MEET=1 %quiet %t updates
#include "Inputs/cases.h"

#include <stdatomic.h>

volatile int data;
atomic_int counter;

// PLAIN: Simultaneous write
IN_ORDER(plain, data = 1, data = 2)
IN_ORDER(updates, counter++, counter++)

// The reader goes on for as long as the writer stands before its write.
// TOGETHER: WARNING: Impact: data-race
// TOGETHER: Simultaneous
// TOGETHER: global variable 'data'
UNSEEN static int steps(void) { return steps_done; }
static void together_first(void) {
  after_step(1);
  for (int round = 0; round < 10; round++)
    data = round;
  step_done();
}
static void together_second(void) {
  step_done();
  while (steps() < 2) {
    (void)data;
    sched_yield();
  }
}

CASES(CASE(plain), CASE(updates), CASE(together))
