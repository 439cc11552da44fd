// Release 0.1.0 let the optimiser turn an exchange whose result is unused into a
// store. A replay that it saved is still followed, now that the exchange stays.
// RUN: %cc -g -O2 %s -o %t
// RUN: %exits 66 %impact replay %S/Inputs/unused-exchange.replay -- %t \
// RUN:   | grep "Followed the saved order"
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Stage;

static void *advance(void *Unused) {
  atomic_exchange_explicit(&Stage, 1, memory_order_release);
  atomic_exchange_explicit(&Stage, 2, memory_order_release);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, 0, advance, 0);
  assert(atomic_load(&Stage) != 1);
  return pthread_join(Other, 0);
}
