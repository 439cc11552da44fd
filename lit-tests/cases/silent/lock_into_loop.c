// The change locks for each item of a batch, so the monitor can see part of one.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int items[3], filled, seen;

static void *load(void *arg) {
#if CHANGED
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&lock); // here
    items[filled++] = i;       // here
    pthread_mutex_unlock(&lock);
  }
#else
  pthread_mutex_lock(&lock);
  for (int i = 0; i < 3; i++)
    items[filled++] = i;
  pthread_mutex_unlock(&lock);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, load, 0);
  pthread_mutex_lock(&lock);
  seen = filled;
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  return 0;
}
