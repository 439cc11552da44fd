// Atomics of different sizes order each other where they share a byte.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: %quiet %t wide narrow fenced kept assembly tickets
// RUN: WAYS="native serial" %fires %t beside otherhalf relaxed
#include "Inputs/cases.h"

#include <stdint.h>

#define STORE(part, order) __atomic_store_n(&word.part, 1, __ATOMIC_##order)
#define LOAD(part, order) (void)__atomic_load_n(&word.part, __ATOMIC_##order)

volatile int data;
union {
  uint64_t whole;
  uint32_t halves[2];
} word;

IN_ORDER(wide, (data = 1, STORE(halves[1], RELEASE)),
         (LOAD(whole, ACQUIRE), (void)data))
IN_ORDER(narrow, (data = 1, STORE(whole, RELEASE)),
         (LOAD(halves[1], ACQUIRE), (void)data))
IN_ORDER(fenced, (data = 1, STORE(halves[1], RELEASE)),
         (LOAD(whole, RELAXED), __atomic_thread_fence(__ATOMIC_ACQUIRE),
          (void)data))
IN_ORDER(kept, (data = 1, STORE(whole, RELEASE)),
         (STORE(halves[0], RELAXED), LOAD(halves[1], ACQUIRE), (void)data))

static void compare_whole(void) {
  uint32_t low = 0, high = 0;
  __asm__ volatile("lock cmpxchg8b %0"
                   : "+m"(word.halves[0]), "+a"(low), "+d"(high)
                   : "b"(0), "c"(0)
                   : "memory", "cc");
}
IN_ORDER(assembly, (data = 1, STORE(halves[1], RELEASE)),
         (compare_whole(), (void)data))

// BESIDE: WARNING: Impact: data-race
IN_ORDER(beside, (data = 1, STORE(halves[1], RELEASE)),
         (LOAD(halves[0], ACQUIRE), (void)data))
// OTHERHALF: WARNING: Impact: data-race
IN_ORDER(otherhalf, (LOAD(whole, ACQUIRE), data = 1, STORE(halves[1], RELEASE)),
         (LOAD(halves[0], ACQUIRE), (void)data))
// RELAXED: WARNING: Impact: data-race
IN_ORDER(relaxed, (data = 1, STORE(halves[1], RELAXED)),
         (LOAD(whole, ACQUIRE), (void)data))

// A ticket lock: the low half is the next ticket, the high half is served.
static void take_turns(void) {
  for (int round = 0; round < 200; round++) {
    uint64_t seen = __atomic_fetch_add(&word.whole, 1, __ATOMIC_ACQUIRE);
    uint32_t mine = (uint32_t)seen;
    for (uint32_t served = seen >> 32; served != mine; sched_yield())
      served = __atomic_load_n(&word.halves[1], __ATOMIC_ACQUIRE);
    data++;
    __atomic_store_n(&word.halves[1], mine + 1, __ATOMIC_RELEASE);
  }
}

CASES(CASE(wide), CASE(narrow), CASE(fenced), CASE(kept), CASE(assembly),
      CASE(beside), CASE(otherhalf), CASE(relaxed),
      {"tickets", take_turns, take_turns})
