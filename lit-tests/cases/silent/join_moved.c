// The change starts the second stage before the first has ended.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int parsed, rendered;

static void *parse(void *arg) {
  pthread_mutex_lock(&lock);
  parsed = 12;
  pthread_mutex_unlock(&lock);
  return arg;
}

static void *render(void *arg) {
  pthread_mutex_lock(&lock);
  rendered = parsed; // here
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, parse, 0);
#if CHANGED
  pthread_create(&second, 0, render, 0);
  pthread_join(first, 0);
#else
  pthread_join(first, 0);
  pthread_create(&second, 0, render, 0);
#endif
  pthread_join(second, 0);
  return 0;
}
