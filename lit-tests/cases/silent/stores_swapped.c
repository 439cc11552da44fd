// The change raises the flag before it stores the value.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int value, ready;
int used;

static void *consumer(void *arg) {
  if (atomic_load(&ready))
    used = atomic_load(&value); // here
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, consumer, 0);
#if CHANGED
  atomic_store(&ready, 1);
  atomic_store(&value, 42);
#else
  atomic_store(&value, 42);
  atomic_store(&ready, 1);
#endif
  pthread_join(thread, 0);
  return 0;
}
