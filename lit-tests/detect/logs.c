// RUN: %cc -O0 -g -pthread %s -o %t
//
// Each finding once, with a count at exit, and nothing on stderr.
// RUN: rm -f %t.log.* %t.accesses.*
// RUN: IMPACT_OPTIONS="log_path=%t.log exitcode=9" %exits 9 %t repeated 2>&1 | count 0
// RUN: cat %t.log.* | FileCheck %s --implicit-check-not=WARNING
// CHECK-COUNT-2: WARNING: Impact: sync-misuse
// CHECK: Impact: reported 2 findings, and left out 4 more at the same lines
//
// RUN: IMPACT_OPTIONS="detect=none access_log=%t.accesses" %t shared
// RUN: cat %t.accesses.* | grep shared_ | FileCheck %s --check-prefix=LOG --implicit-check-not=shared_
// RUN: IMPACT_OPTIONS=access_log=%t.missing/log %exits 2 %t 2>&1 | grep 'cannot write to access_log'
#include "Inputs/cases.h"

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *handed;

static void repeated_first(void) {
  for (int round = 0; round < 5; round++)
    pthread_mutex_unlock(&lock);
  step_done();
}
static void repeated_second(void) {
  after_step(1);
  pthread_mutex_unlock(&lock);
}

static void shared_first(void) {
  int *private = malloc(sizeof *private), *common = malloc(sizeof *common);
  *private = *common = 1;
  free(private);
  // LOG: T1 write 'handed' 8 {{.*}}logs.c:[[@LINE+1]] in shared_first
  handed = common;
  step_done();
}
static void shared_second(void) {
  after_step(1);
  // LOG: T2 read 'handed' 8 {{.*}} in shared_second
  // LOG: T1 write [[BLOCK:0x[0-9a-f]+]] 4 {{.*}} in shared_first
  // LOG: T2 write [[BLOCK]] 4 {{.*}} in shared_second
  *handed = 2;
}

CASES(CASE(repeated), CASE(shared))
