// Of the eight ways for one access to come between two of another thread, each
// shipped AVIO pattern finds its own, and the four serialisable ones pass.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: P=%build/share/impact/patterns
// RUN: export OPTIONS="detect=none patterns=avio-read-write-read+avio-write-write-read+$P/avio-write-read-write.mmd+$P/avio-read-write-write.mmd"
// RUN: %fires %t rwr wwr wrw rww
// RUN: %quiet %t rrr wrr rrw www retried waited
#include "Inputs/cases.h"

#include <stdatomic.h>

volatile int data;
atomic_int shared;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

#define READ (void)data
#define WRITE data = 1

// RWR: WARNING: Impact: pattern
// RWR-NEXT: Two reads see different values (pattern avio-read-write-read)
// RWR-NOT: WARNING
INTERLEAVED(rwr, READ, WRITE, READ)
// WWR: WARNING
// WWR-NEXT: avio-write-write-read
// WWR-NOT: WARNING
INTERLEAVED(wwr, WRITE, WRITE, READ)
// WRW: WARNING
// WRW-NEXT: avio-write-read-write.mmd
// WRW-NOT: WARNING
INTERLEAVED(wrw, WRITE, READ, WRITE)
// RWW: WARNING
// RWW-NEXT: avio-read-write-write.mmd
// RWW-NOT: WARNING
INTERLEAVED(rww, READ, WRITE, WRITE)

INTERLEAVED(rrr, READ, READ, READ)
INTERLEAVED(wrr, WRITE, READ, READ)
INTERLEAVED(rrw, READ, READ, WRITE)
INTERLEAVED(www, WRITE, WRITE, WRITE)
INTERLEAVED(retried, int seen = shared, shared++,
            while (!atomic_compare_exchange_weak(&shared, &seen, seen + 1)){})

static void waited_first(void) {
  pthread_mutex_lock(&lock);
  while (!data)
    pthread_cond_wait(&changed, &lock);
  pthread_mutex_unlock(&lock);
}
static void waited_second(void) {
  pthread_mutex_lock(&lock);
  WRITE;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
}

CASES(CASE(rwr), CASE(wwr), CASE(wrw), CASE(rww), CASE(rrr), CASE(wrr),
      CASE(rrw), CASE(www), CASE(retried), CASE(waited))
