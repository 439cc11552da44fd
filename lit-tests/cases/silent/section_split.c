// The change splits an update in two, so the monitor can see half of it.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int width, height, area;

static void *resize(void *arg) {
  pthread_mutex_lock(&lock);
  width = 4;
#if CHANGED
  pthread_mutex_unlock(&lock);
  pthread_mutex_lock(&lock); // here
#endif
  height = 3; // here
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, resize, 0);
  pthread_mutex_lock(&lock);
  area = width * height;
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
  return 0;
}
