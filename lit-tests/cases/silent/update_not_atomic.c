// The change adds with a load and a store, so an update can be lost.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int requests;

static void *serve(void *arg) {
#if CHANGED
  int before = atomic_load(&requests); // here
  atomic_store(&requests, before + 1); // here
#else
  atomic_fetch_add(&requests, 1);
#endif
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, serve, 0);
  pthread_create(&b, 0, serve, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
