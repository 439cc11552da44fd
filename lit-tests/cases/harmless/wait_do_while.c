// The change tests first, and then waits in a do loop.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ready = PTHREAD_COND_INITIALIZER;
int jobs;

static void *worker(void *arg) {
  pthread_mutex_lock(&lock);
#if CHANGED
  if (!jobs) {
    do
      pthread_cond_wait(&ready, &lock);
    while (!jobs);
  }
#else
  while (!jobs)
    pthread_cond_wait(&ready, &lock);
#endif
  jobs--;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&threads[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) {
    pthread_mutex_lock(&lock);
    jobs++;
    pthread_cond_broadcast(&ready);
    pthread_mutex_unlock(&lock);
  }
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  return jobs;
}
