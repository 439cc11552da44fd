// A read that follows the thread's own racy write is a place to switch threads,
// even in another function and under another name.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O0 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 60 --detect heap -- ./app \
// RUN:   | FileCheck %s
// CHECK: from a failed assertion

#include "../rt/Inputs/test.h"

static int Owner;

static int valueOf(const int *Variable) { return *Variable; }

static void claim(void) {
  Owner = 1;
  assert(valueOf(&Owner) == 1);
}
static void steal(void) { Owner = 2; }

SCENARIO(stolen) { together(claim, steal); }
