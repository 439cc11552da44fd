// A granule has two cells. No race is lost when more accesses matter, or where
// the filter or a shortcut of the atomics skips work.
// RUN: %cc -O2 -g -pthread %s -o %t
// RUN: WAYS="native serial" %fires %t lastReader bytes straddle update flag
// RUN: %quiet %t allReaders ownBytes published
#include "Inputs/cases.h"

#include <stdatomic.h>
#include <stdint.h>

enum { Crowd = 8 };
volatile union {
  char Bytes[16];
  int64_t Word;
} Shared __attribute__((aligned(8)));
int Counter, Payload;
atomic_int Ready;
pthread_t Threads[Crowd];

static void *readWord(void *Turn) {
  after_step((int)(intptr_t)Turn);
  (void)Shared.Word;
  step_done();
  return NULL;
}

static void *writeByte(void *Turn) {
  after_step((int)(intptr_t)Turn);
  Shared.Bytes[(intptr_t)Turn] = 1;
  step_done();
  return NULL;
}

/// Runs the crowd one by one, unordered, and joins all but one of them.
static void runCrowd(void *(*Body)(void *), int Unjoined) {
  for (intptr_t Turn = 0; Turn < Crowd; ++Turn)
    pthread_create(&Threads[Turn], NULL, Body, (void *)Turn);
  after_step(Crowd);
  for (int Turn = 0; Turn < Crowd; ++Turn)
    if (Turn != Unjoined)
      pthread_join(Threads[Turn], NULL);
}

#define ALONE(name, body)                                                      \
  static void name##_first(void) { body; }                                     \
  static void name##_second(void) {}

// LASTREADER: #0 readWord
ALONE(lastReader, (runCrowd(readWord, 4), Shared.Bytes[7] = 1))
ALONE(allReaders, (runCrowd(readWord, -1), Shared.Word = 1))
// BYTES: #0 writeByte
ALONE(bytes, (runCrowd(writeByte, 3), (void)Shared.Bytes[3]))
ALONE(ownBytes, (runCrowd(writeByte, 3), (void)Shared.Bytes[4]))

/// The compiler takes the pointer to be aligned, so the filter tests it.
__attribute__((noinline)) int32_t readAt(int Offset) {
  return *(volatile int32_t *)(Shared.Bytes + Offset);
}
// STRADDLE: #0 readAt
IN_ORDER(straddle, (readAt(0), readAt(4), readAt(6)), Shared.Bytes[9] = 1)

// The read of an update is left to its write.
// UPDATE: global variable 'Counter'
IN_ORDER(update, Counter += 3, (void)*(volatile int *)&Counter)

static void acquireOften(void) {
  for (int Look = 0; Look < 3; ++Look)
    atomic_load_explicit(&Ready, memory_order_acquire);
}
static void readPayloadLate(void) {
  after_step(1), acquireOften(), step_done();
  after_step(3), acquireOften();
  (void)*(volatile int *)&Payload;
}
static void publishLate(int ReleasesAgain) {
  atomic_store(&Ready, 1), step_done();
  after_step(2);
  *(volatile int *)&Payload = 1;
  if (ReleasesAgain)
    atomic_store(&Ready, 1);
  step_done();
}

// A repeated load of one store is cheap. It must still acquire a new store,
// even of the same value, and nothing that was not released.
// FLAG: global variable 'Payload'
static void flag_first(void) { publishLate(0); }
static void flag_second(void) { readPayloadLate(); }
static void published_first(void) { publishLate(1); }
static void published_second(void) { readPayloadLate(); }

CASES(CASE(lastReader), CASE(allReaders), CASE(bytes), CASE(ownBytes),
      CASE(straddle), CASE(update), CASE(flag), CASE(published))
