// The change skips the sample if the lock is busy.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int samples;

static void *sample(void *arg) {
#if CHANGED
  if (pthread_mutex_trylock(&lock) != 0) // here
    return arg;
#else
  pthread_mutex_lock(&lock);
#endif
  samples++;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, sample, 0);
  pthread_create(&b, 0, sample, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
