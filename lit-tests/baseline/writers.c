// A read is matched with the last write of exactly its bytes, however often the
// site has run before. Each scenario is recorded, and then run with CHANGED set.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: for base in detect=none "mode=serial seed=1" ""; do rm -f known; \
// RUN:   IMPACT_OPTIONS="$base record=known" ./app || exit; \
// RUN:   IMPACT_OPTIONS="$base baseline=known" ./app 2>&1 | count 0 || exit; \
// RUN:   CHANGED=1 IMPACT_OPTIONS="$base baseline=known" ./app 2>&1 \
// RUN:     | grep -E '^(SUMMARY|  saw|  was)' > new; \
// RUN:   FileCheck %s --implicit-check-not=SUMMARY < new || exit; done

// RUN: IMPACT_OPTIONS="detect=none record=crowd" ./app neighbours
// RUN: CROWD=1 CHANGED=1 IMPACT_OPTIONS="detect=none baseline=crowd" \
// RUN:   ./app neighbours 2>&1 | FileCheck %s --check-prefix=CROWD
// CROWD: SUMMARY: Impact: new reads-from {{.*}} in readBytes

#include "../rt/Inputs/test.h"
#include <stdint.h>

enum { Rounds = 100 };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static int changed(void) { return getenv("CHANGED") != 0; }

static volatile union {
  uint8_t Bytes[8];
  uint16_t Halves[4];
  uint32_t Words[2];
  uint64_t Whole;
} Cell;

static void writeBytes(void) {
  Cell.Whole = 0;
  // In the recording this goes to a byte that only readWhole reads.
  Cell.Bytes[changed() ? 2 : 6] = 1;
}

static void readBytes(void) {
  for (int Round = 0; Round < Rounds; ++Round) {
    (void)Cell.Bytes[1];
    (void)Cell.Bytes[3];
    (void)Cell.Halves[0];
    // CHECK: saw the write of Cell at {{.*}} in writeBytes
    // CHECK: SUMMARY: Impact: new reads-from {{.*}}writers.c:[[@LINE+1]]
    (void)Cell.Bytes[2];
    // CHECK: SUMMARY: Impact: new reads-from {{.*}}writers.c:[[@LINE+1]]
    (void)Cell.Halves[1];
    // CHECK: SUMMARY: Impact: new reads-from {{.*}}writers.c:[[@LINE+1]]
    (void)Cell.Words[0];
    (void)Cell.Whole;
  }
}

SCENARIO(neighbours) {
  // More threads than there are tags to tell them by.
  for (int Index = 0; getenv("CROWD") && Index < 9000; ++Index)
    join(start(idle));
  join(start(writeBytes));
  join(start(readBytes));
}

char Buffer[10000], Copy[sizeof Buffer];

static void fillBuffer(void) {
  memset(Buffer, 1, sizeof Buffer);
  ((volatile char *)Buffer)[changed() ? 7001 : 0] = 2;
}

static void copyBuffer(void) {
  // CHECK: saw the write of Buffer at {{.*}} in fillBuffer
  // CHECK: SUMMARY: Impact: new reads-from {{.*}}writers.c:[[@LINE+1]]
  memcpy(Copy, Buffer + 1, sizeof Buffer - 2);
}

SCENARIO(longRange) {
  join(start(fillBuffer));
  join(start(copyBuffer));
}

static volatile int Table[Rounds];

static void fillTable(void) {
  for (int Index = 0; Index < Rounds; ++Index)
    Table[Index] = 1;
}

static void readTable(void) {
  pthread_mutex_lock(&Mutex);
#pragma nounroll
  for (int Index = 0, Last = Rounds - changed(); Index < Rounds; ++Index) {
    if (Index == Last)
      pthread_mutex_unlock(&Mutex);
    // CHECK: was done without a lock
    // CHECK: SUMMARY: Impact: new lock-set {{.*}}writers.c:[[@LINE+1]]
    (void)Table[Index];
  }
  if (!changed())
    pthread_mutex_unlock(&Mutex);
}

SCENARIO(lockDropped) {
  join(start(fillTable));
  join(start(readTable));
}
