// The change serves two kinds of thread with one function and a parameter.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int level;

#if CHANGED
static void *shift(void *arg) {
  pthread_mutex_lock(&lock);
  level += *(int *)arg;
  pthread_mutex_unlock(&lock);
  return 0;
}
#else
static void *up(void *arg) {
  pthread_mutex_lock(&lock);
  level += 1;
  pthread_mutex_unlock(&lock);
  return arg;
}

static void *down(void *arg) {
  pthread_mutex_lock(&lock);
  level -= 1;
  pthread_mutex_unlock(&lock);
  return arg;
}
#endif

int main(void) {
  pthread_t a, b;
#if CHANGED
  int steps[] = {1, -1};
  pthread_create(&a, 0, shift, &steps[0]);
  pthread_create(&b, 0, shift, &steps[1]);
#else
  pthread_create(&a, 0, up, 0);
  pthread_create(&b, 0, down, 0);
#endif
  pthread_join(a, 0);
  pthread_join(b, 0);
  return level;
}
