// The change extracts the first of two identical critical sections, on either side of a barrier.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_barrier_t halfway;
int steps;

#if CHANGED
static void warm_up(void) {
  pthread_mutex_lock(&lock);
  steps++;
  pthread_mutex_unlock(&lock);
}

#endif
static void *runner(void *arg) {
#if CHANGED
  warm_up();
#else
  pthread_mutex_lock(&lock);
  steps++;
  pthread_mutex_unlock(&lock);
#endif
  pthread_barrier_wait(&halfway);
  pthread_mutex_lock(&lock);
  steps++;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t threads[3];
  pthread_barrier_init(&halfway, 0, 3);
  for (int i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, runner, 0);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  return steps != 6;
}
