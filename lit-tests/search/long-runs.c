// The driver reads the traces of few long runs. Bugs before, within and after a
// long loop are found all the same, and have their stories.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: for name in atStart inMiddle atEnd; do rm -rf impact-out; \
// RUN:   %exits 66 %impact run --seed 1 --runs 40 -- ./app $name \
// RUN:     | FileCheck %s || exit; \
// RUN:   %exits 66 %impact replay impact-out/*.replay || exit; done
// CHECK: Finding: exit-status
// CHECK: How it came about
// CHECK: in claim

#include "../rt/Inputs/test.h"

enum { Rounds = 5000 };
static pthread_mutex_t Busy = PTHREAD_MUTEX_INITIALIZER;
static _Atomic int IsClaimed, Owners;
static int Count, RoundOfBug;

static void claim(void) {
  if (IsClaimed)
    return;
  IsClaimed = 1;
  ++Owners;
}

static void work(void) {
  for (int Round = 0; Round < Rounds; ++Round) {
    pthread_mutex_lock(&Busy);
    ++Count;
    pthread_mutex_unlock(&Busy);
    if (Round == RoundOfBug)
      claim();
  }
}

static void failIn(int Round) {
  RoundOfBug = Round;
  together(work, work);
  exit(Owners != 1);
}

SCENARIO(atStart) { failIn(0); }
SCENARIO(inMiddle) { failIn(Rounds / 2); }
SCENARIO(atEnd) { failIn(Rounds - 1); }
