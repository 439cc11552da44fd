#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Message, Ready;

static void *publish(void *Unused) {
  atomic_store_explicit(&Message, 42, memory_order_relaxed);
  atomic_store_explicit(&Ready, 1, memory_order_relaxed);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, NULL, publish, NULL);
  while (!atomic_load_explicit(&Ready, memory_order_acquire))
    continue;
  assert(atomic_load_explicit(&Message, memory_order_relaxed) == 42);
  return pthread_join(Other, NULL);
}
