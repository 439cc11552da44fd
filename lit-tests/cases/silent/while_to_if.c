// The change waits once instead of in a loop, so a worker whose job another took quits early.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ready = PTHREAD_COND_INITIALIZER;
static int jobs, closed;

static int take(void) {
  pthread_mutex_lock(&lock);
#if CHANGED
  if (!jobs && !closed) // here
#else
  while (!jobs && !closed)
#endif
    pthread_cond_wait(&ready, &lock); // here
  int got = jobs > 0;                 // here
  if (got)
    jobs--;
  pthread_mutex_unlock(&lock);
  return got;
}

static void *worker(void *unused) {
  while (take()) {
  }
  return 0;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&threads[i], 0, worker, 0);
  for (int i = 0; i < 4; i++) {
    pthread_mutex_lock(&lock);
    jobs++;
    pthread_cond_signal(&ready);
    pthread_mutex_unlock(&lock);
  }
  pthread_mutex_lock(&lock);
  closed = 1;
  pthread_cond_broadcast(&ready);
  pthread_mutex_unlock(&lock);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
}
