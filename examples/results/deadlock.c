// The main thread joins the worker while it holds the worker's lock.
#include <pthread.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;

static void *work(void *Unused) {
  pthread_mutex_lock(&Lock);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, work, NULL);
  pthread_mutex_lock(&Lock);
  pthread_join(Worker, NULL);
  return pthread_mutex_unlock(&Lock);
}
