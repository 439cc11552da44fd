// break_on_report stops gdb in the program's own frame, before the offending
// access, and the program can go on from there.
//
// RUN: %cc -O0 -g -pthread %s -o %t
// RUN: %cc -O2 -g -pthread %s -o %t.optimised
// RUN: debug() { gdb -q -nx -batch "$@" -ex 'bt 1' -ex 'print counter' -ex continue 2>&1; }
// RUN: export IMPACT_OPTIONS="break_on_report=1 detect=lost-update"
// RUN: debug -ex 'run lost' %t | FileCheck %s
// RUN: IMPACT_OPTIONS="$IMPACT_OPTIONS mode=serial" debug -ex 'run lost' %t.optimised | FileCheck %s
// RUN: IMPACT_OPTIONS="break_on_report=1" debug -ex 'run raced' %t | FileCheck %s --check-prefix=RACED
// RUN: IMPACT_OPTIONS="break_on_report=1 mode=serial" debug -ex 'run raced' %t | FileCheck %s --check-prefix=RACED
// RUN: IMPACT_OPTIONS="break_on_report=1" debug -ex 'run freed' %t | FileCheck %s --check-prefix=FREED
//
// With no debugger it waits for one.
// RUN: rm -f %t.err && mkfifo %t.err
// RUN: %t lost 2> %t.err & program=$! && exec 3< %t.err
// RUN: hint=$(grep -m 1 -o 'gdb -p .*' <&3)
// RUN: debug ${hint#gdb } | FileCheck %s
// RUN: wait $program; test $? = 66
//
// A finding that ends the run stops inside Impact, below the program's frame.
// RUN: IMPACT_OPTIONS="$IMPACT_OPTIONS halt_on_error=1" \
// RUN:   gdb -q -nx -batch -ex 'run lost' -ex bt %t 2>&1 | FileCheck %s --check-prefix=FATAL
#include "Inputs/cases.h"

volatile int counter;

static void lost_first(void) {
  int seen = counter;
  step_done();
  after_step(2);
  // CHECK: received signal SIGTRAP
  // CHECK: #0 {{.*}}lost_first () at {{.*}}debugger.c:[[@LINE+4]]
  // CHECK: $1 = 10
  // CHECK: exited with code 0102
  // FATAL: lost_first () at {{.*}}debugger.c:[[@LINE+1]]
  counter = seen + 1;
  if (counter != 1)
    abort();
}
static void lost_second(void) {
  after_step(1);
  counter += 10;
  step_done();
}

// RACED: {{^#0 .*}}raced_second () at {{.*}}debugger.c:[[@LINE+1]]
IN_ORDER(raced, counter = 1, counter = 2)

char *block;
// FREED: {{^#0 .*}}freed_second () at {{.*}}debugger.c:[[@LINE+1]]
IN_ORDER(freed, (void)0, (free(block = malloc(99)), memset(block, 0, 99)))

CASES(CASE(lost), CASE(raced), CASE(freed))
