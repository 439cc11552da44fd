// In serial mode the processor's cycle counter follows virtual time.
// RUN: for flags in -O0 -O2 "-O2 -no-pie"; do %cc -g $flags %s -o %t || exit; \
// RUN:   for name in followsSleep keepsRegisters sparesLookalikes; do \
// RUN:     env IMPACT_OPTIONS=mode=serial %t $name || exit; done; done
// RUN: %clean --runs 20 -- %t steersThreads
// RUN: %search --runs 2 --mode native -- %t steersThreads
// RUN: not --crash env IMPACT_OPTIONS=mode=serial:virtual_rdtsc=0 %t followsSleep

// A module with a read that cannot be rewritten keeps the real counter in all.
// RUN: %cc -g -O2 -DENTERED %s -o %t
// RUN: env IMPACT_OPTIONS=mode=serial %t staysReal

#include "Inputs/test.h"
#include <stdatomic.h>
#include <stdint.h>
#include <x86intrin.h>

static const uint64_t CyclesPerDay = 2000000000ULL * 86400;

static uint64_t cyclesOfADay(void) {
  unsigned Processor = 1;
  uint64_t Start = __rdtsc();
  sleep(86400);
  return __rdtscp(&Processor) - Start;
}

SCENARIO(followsSleep) { assert(cyclesOfADay() / CyclesPerDay == 1); }

__attribute__((used)) static uint64_t Global = 42;

SCENARIO(keepsRegisters) {
  // Enough readings for the thread to pass through the scheduler.
  for (int Round = 0; Round < 100; ++Round) {
    uint64_t Kept = 7, Loaded = 0, RedZone = 0, High = 0;
    double Real = 1.5;
    char Carry = 0;
    __asm__ volatile("movq $9, -120(%%rsp); stc; rdtsc;"
                     "mov Global(%%rip), %1; setc %3; mov -120(%%rsp), %4"
                     : "+c"(Kept), "=&S"(Loaded), "+x"(Real), "=&r"(Carry),
                       "=&D"(RedZone), "=&d"(High)
                     :
                     : "rax", "cc");
    assert(Kept == 7 && Loaded == 42 && Real == 1.5 && Carry && RedZone == 9);
    assert(High == 1 << 26);
  }
}

SCENARIO(sparesLookalikes) {
  uint64_t Constant = 0;
  __asm__ volatile("movabs $0x9020e2c148310f90, %0" : "=r"(Constant));
  assert(Constant == 0x9020e2c148310f90);
}

static atomic_int Ticks;

static void tickForAWhile(void) {
  for (uint64_t End = __rdtsc() + 100000; __rdtsc() < End;)
    ++Ticks;
}

SCENARIO(steersThreads) { together(tickForAWhile, tickForAWhile); }

#ifdef ENTERED
SCENARIO(staysReal) {
  __asm__ volatile("jmp 1f; rdtsc; 1: nop; nop; nop" ::: "rax", "rdx");
  assert(cyclesOfADay() < CyclesPerDay / 2);
}
#endif
