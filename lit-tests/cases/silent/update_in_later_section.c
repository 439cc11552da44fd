// The change sets the size in the second critical section, not with the data.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int data, size, writes, copy;

static void *store(void *arg) {
  pthread_mutex_lock(&lock);
  data = 7;
#if CHANGED
#else
  size = 1;
#endif
  pthread_mutex_unlock(&lock);
  pthread_mutex_lock(&lock);
#if CHANGED
  size = 1; // here
#endif
  writes++;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, store, 0);
  pthread_mutex_lock(&lock);
  copy = data * size;
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  return 0;
}
