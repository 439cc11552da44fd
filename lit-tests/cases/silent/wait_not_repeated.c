// The change waits once where it waited for both reports.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t reported = PTHREAD_COND_INITIALIZER;
int reports, north, south, sum;

static void *measure(void *arg) {
  pthread_mutex_lock(&lock);
  *(int *)arg = 7;
  reports++;
  pthread_cond_signal(&reported);
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, measure, &north);
  pthread_create(&b, 0, measure, &south);
  pthread_mutex_lock(&lock);
#if CHANGED
  if (reports < 2)
#else
  while (reports < 2)
#endif
    pthread_cond_wait(&reported, &lock);
  sum = north + south; // here
  pthread_mutex_unlock(&lock);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
