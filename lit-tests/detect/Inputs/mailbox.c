// A library that is built without Impact, and orders memory by its own atomics.
#include <stdatomic.h>

static atomic_int taken;
static void *_Atomic letter;

void post(void *sent) { atomic_exchange(&letter, sent); }
void *collect(void) { return atomic_exchange(&letter, 0); }

void acquire(void) {
  while (atomic_exchange(&taken, 1))
    for (int spins = 0; spins < 4 && taken; spins++)
      __asm__ volatile("pause; nopl (%rax)");
}
void release(void) { taken = 0; }

void with_lock(void (*body)(void)) {
  acquire();
  body();
  release();
}

double halve(double value, int a, int b, int c, int d, int e, int f, int g) {
  return value / 2 + a + b + c + d + e + f + g;
}
