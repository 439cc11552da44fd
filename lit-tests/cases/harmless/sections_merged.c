// The change joins two critical sections into one, which only takes interleavings away.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int hits, bytes;

static void *serve(void *arg) {
  pthread_mutex_lock(&lock);
  hits++;
#if CHANGED
#else
  pthread_mutex_unlock(&lock);
  pthread_mutex_lock(&lock);
#endif
  bytes += 100;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, serve, 0);
  pthread_create(&b, 0, serve, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return hits * 100 != bytes;
}
