// Finds out which bytes of a buffer a call is taken to read or write. A second
// thread, which nothing visible orders with the first, touches single bytes after
// the call, and the reports are counted.
#ifndef IMPACT_TESTS_CALLS_EXTENTS_H
#define IMPACT_TESTS_CALLS_EXTENTS_H

#include "../../rt/Inputs/test.h"
#include <sched.h>

#define UNSEEN __attribute__((disable_sanitizer_instrumentation, noinline))

enum { BufferSize = 512, MostChecks = 400 };
static _Alignas(16) char Buffers[MostChecks][BufferSize];
/// The buffer of the current check.
static char *Buffer;
static int Checks;

static volatile int Reports;
static void (*volatile Job)(void);
static char *volatile Probed;

UNSEEN void __tsan_on_report(void *Report) { // NOLINT
  (void)Report;
  ++Reports;
}

UNSEEN static void serve(void) {
  for (;;) {
    while (!Job)
      sched_yield();
    Job();
    Job = 0;
  }
}

/// Runs the job in the other thread, and returns whether that was reported.
UNSEEN static int races(void (*Asked)(void), char *Byte) {
  static int HasStarted;
  if (!HasStarted++)
    pthread_detach(start(serve));
  int Before = Reports;
  Probed = Byte;
  for (Job = Asked; Job;)
    sched_yield();
  return Reports > Before;
}

UNSEEN static char *probed(void) { return Probed; }
static void readProbed(void) { (void)*(volatile char *)probed(); }
static void writeProbed(void) { *(volatile char *)probed() = 0; }

UNSEEN static void prepare(const void *Contents, size_t Size) {
  races(idle, 0);
  assert(Checks < MostChecks);
  Buffer = memcpy(Buffers[Checks++], Contents, Size);
}

static inline void expect(int Holds, int Line, const char *Otherwise) {
  if (Holds)
    return;
  printf("line %d: %s\n", Line, Otherwise);
  exit(1);
}

static inline void checkExtent(int Writes, size_t Size, int Line) {
  char *Last = Buffer + Size - 1;
  expect(!races(writeProbed, Last + 1), Line, "it touches too much");
  expect(races(readProbed, Last) == Writes, Line,
         "it is the wrong kind of access");
  expect(Writes || races(writeProbed, Last), Line, "it reads too little");
}

static volatile long Sink;

/// `Call` reads or writes exactly so many bytes of `Buffer`, which has the text.
#define TOUCHES(Writes, Text, Size, Call)                                      \
  (prepare(Text, sizeof(Text)), Sink = (long)(Call),                           \
   checkExtent(Writes, Size, __LINE__))
#define READS(Text, Size, Call) TOUCHES(0, Text, Size, Call)
#define WRITES(Size, Call) TOUCHES(1, "", Size, Call)

#endif
