// Most runs of a program that computes a lot leave out its hot accesses. Bugs
// before, within and after the computation are found all the same, and replay.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 10 -- ./app overlapAtTheEnd \
// RUN:   | FileCheck %s --check-prefix=OVERLAP
// RUN: for name in splitUpdate freedMeanwhile; do rm -rf impact-out; \
// RUN:   %exits 66 %impact run --seed 1 --runs 100 --detect heap --option skim=1 \
// RUN:     -- ./app $name || exit; \
// RUN:   %exits 66 %impact replay impact-out/*.replay || exit; done

// RUN: %impact run --seed 1 --runs 8 --save long -- ./app apart
// RUN: %impact show long | FileCheck %s --check-prefix=SKIMS
// RUN: %impact run --seed 1 --runs 3 --save full -- ./app apart
// RUN: %impact show full | FileCheck %s --check-prefix=FULL
// RUN: %impact run --seed 1 --runs 8 --save short -- ./app brief
// RUN: %impact show short | FileCheck %s --check-prefix=FULL
// SKIMS: Options: {{.*}} skim=1
// FULL: Options:
// FULL-NOT: skim=1

// A crash has its own line, though its access was left out.
// RUN: not --crash env IMPACT_OPTIONS="mode=serial skim=1" ./app pastTheEnd 2>&1 \
// RUN:   | FileCheck %s --check-prefix=CRASH

// A wait on a plain variable still ends.
// RUN: IMPACT_OPTIONS="mode=serial skim=1 detect=heap" ./app plainFlag

#include "../rt/Inputs/test.h"

enum { Size = 1000, Sweeps = 300 };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static volatile int Cells[2 * Size], Flag;
static int Total;

static void compute(volatile int *From, int Count) {
  for (int Sweep = 0; Sweep < Sweeps; ++Sweep)
    for (int Index = 0; Index < Count; ++Index)
      // OVERLAP: SUMMARY: Impact: data-race {{.*}}skim.c:[[@LINE+1]]
      From[Index] = Sweep;
}

static void computeLow(void) { compute(Cells, Size); }
static void computeTooFar(void) { compute(Cells, Size + 1); }
static void computeHigh(void) { compute(Cells + Size, Size); }

SCENARIO(brief) { together(idle, idle); }
SCENARIO(apart) { together(computeLow, computeHigh); }
SCENARIO(overlapAtTheEnd) { together(computeTooFar, computeHigh); }

static void addInTwoSteps(void) {
  pthread_mutex_lock(&Mutex);
  int Seen = Total;
  pthread_mutex_unlock(&Mutex);
  pthread_mutex_lock(&Mutex);
  Total = Seen + 1;
  pthread_mutex_unlock(&Mutex);
}
static void addAfterLow(void) { computeLow(), addInTwoSteps(); }
static void addAfterHigh(void) { computeHigh(), addInTwoSteps(); }

SCENARIO(splitUpdate) {
  together(addAfterLow, addAfterHigh);
  assert(Total == 2);
}

static int *Block;
static void computeInBlock(void) { compute(Block, Size); }
static void freeBlock(void) { computeLow(), free(Block); }

SCENARIO(freedMeanwhile) {
  Block = calloc(Size, sizeof *Block);
  together(computeInBlock, freeBlock);
}

static volatile int *volatile Pointers[Size];

SCENARIO(pastTheEnd) {
  for (int Index = 0; Index < Size - 1; ++Index)
    Pointers[Index] = &Cells[Index];
  for (int Index = 0;; ++Index) {
    // CRASH: SUMMARY: Impact: crash {{.*}}skim.c:[[@LINE+1]]
    int Seen = *Pointers[Index];
    Flag = Seen;
  }
}

static void awaitFlag(void) {
  while (!Flag) {
  }
}
static void setFlagLate(void) { computeLow(), Flag = 1; }

SCENARIO(plainFlag) { together(awaitFlag, setFlagLate); }
