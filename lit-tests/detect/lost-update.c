// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: export OPTIONS=detect=lost-update
//
// One lock, no lock, and two locks for one counter.
// RUN: %quiet %t onelock
// RUN: %fires %t nolock twolocks
// RUN: RIVALS_MEET=1 WAYS=driver RUNS=200 %fires %t nolock twolocks sections
//
// RUN: %fires %t sections heap atomic byte
// RUN: %quiet %t reread blind retried updated neighbour joined remapped
// RUN: OPTIONS="$OPTIONS quarantine=0" %quiet %t reused
#include "Inputs/cases.h"

#include <assert.h>
#include <stdatomic.h>
#include <sys/mman.h>

volatile int counter, *block;
volatile union {
  int whole;
  char bytes[8];
} parts;
atomic_int shared;
pthread_mutex_t one = PTHREAD_MUTEX_INITIALIZER;
pthread_mutex_t two = PTHREAD_MUTEX_INITIALIZER;

#define UNDER(lock, step)                                                      \
  (pthread_mutex_lock(&(lock)), (step), pthread_mutex_unlock(&(lock)))

static void onelock_first(void) {
  for (int round = 0; round < 100; round++)
    UNDER(one, counter++);
}
static void onelock_second(void) { onelock_first(); }

// NOLOCK: WARNING: Impact: lost-update
// NOLOCK-NEXT: A write overwrites another thread's update
// NOLOCK: Read by thread T[[LOSER:.]]:
// NOLOCK: Write by thread
// NOLOCK: Write by thread T[[LOSER]], holding no lock:
// NOLOCK: global variable 'counter'
INTERLEAVED(nolock, int seen = counter, counter++, counter = seen + 1)

// TWOLOCKS: WARNING: Impact: lost-update
// TWOLOCKS: holding '{{one|two}}'
INTERLEAVED(twolocks, pthread_mutex_lock(&one);
            int seen = counter, UNDER(two, counter++),
            (counter = seen + 1, pthread_mutex_unlock(&one)))

// SECTIONS: SUMMARY: Impact: lost-update {{.*}} in sections_first
INTERLEAVED(sections, int seen; UNDER(one, seen = counter),
                                UNDER(one, counter++),
                                UNDER(one, counter = seen + 1))

// HEAP: offset 4 of a heap block of size 8
INTERLEAVED(heap, block = calloc(2, sizeof(int));
            int seen = block[1], block[1]++, block[1] = seen + 1)

// ATOMIC: Atomic load by
// ATOMIC: Atomic update by
// ATOMIC: Atomic store by
INTERLEAVED(atomic, int seen = shared, shared++, shared = seen + 1)

// BYTE: global variable 'parts'+2
INTERLEAVED(byte, int seen = parts.whole, parts.bytes[2]++,
            parts.whole = seen + 1)

INTERLEAVED(reread, UNDER(one, (void)counter), UNDER(one, counter++),
            UNDER(one, counter++))
// The report's machine counts a write as an update only after a read.
INTERLEAVED(blind, UNDER(one, (void)counter), UNDER(one, counter = 1),
            UNDER(one, counter = 2))
INTERLEAVED(retried, int seen = shared, shared++,
            while (!atomic_compare_exchange_weak(&shared, &seen, seen + 1)){})
INTERLEAVED(updated, (void)shared, shared++, (shared++, shared = 0))
INTERLEAVED(neighbour, int seen = parts.whole, parts.bytes[4]++,
            parts.whole = seen + 1)

static void *increment(void *unused) {
  counter++;
  return unused;
}
static void run_phase(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, increment, NULL);
  pthread_join(thread, NULL);
}
IN_ORDER(joined, ((void)counter, run_phase(), counter = 0), (void)0)

static void reallocate(void) {
  volatile int *old = block;
  free((void *)block);
  block = malloc(sizeof(int));
  assert(block == old);
}
INTERLEAVED(reused, (block = malloc(sizeof(int)), *block = 0, (void)*block),
            ++*block, (reallocate(), *block = 0))

static void map(int flags) {
  block = mmap((void *)block, 4096, PROT_READ | PROT_WRITE,
               MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
}
INTERLEAVED(remapped, (map(0), (void)*block), ++*block,
            (map(MAP_FIXED), *block = 0))

CASES(CASE(onelock), CASE(nolock), CASE(twolocks), CASE(sections), CASE(heap),
      CASE(atomic), CASE(byte), CASE(reread), CASE(blind), CASE(retried),
      CASE(updated), CASE(neighbour), CASE(joined), CASE(reused),
      CASE(remapped))
