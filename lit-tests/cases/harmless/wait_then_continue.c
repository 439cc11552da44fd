// The change folds the loop around a wait into the worker's own loop.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ready = PTHREAD_COND_INITIALIZER;
int jobs, closed, done;

static void *worker(void *arg) {
  pthread_mutex_lock(&lock);
  for (;;) {
#if CHANGED
    if (!jobs && !closed) {
      pthread_cond_wait(&ready, &lock);
      continue;
    }
#else
    while (!jobs && !closed)
      pthread_cond_wait(&ready, &lock);
#endif
    if (!jobs)
      break;
    jobs--;
    done++;
  }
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
    closed = i == 1;
    pthread_cond_broadcast(&ready);
    pthread_mutex_unlock(&lock);
  }
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  return done != 2;
}
