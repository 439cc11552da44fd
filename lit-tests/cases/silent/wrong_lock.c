// The change gives the eraser a lock of its own, which keeps nobody out.
#include <pthread.h>
#include <stdatomic.h>

pthread_mutex_t pen = PTHREAD_MUTEX_INITIALIZER,
                rubber = PTHREAD_MUTEX_INITIALIZER;
static atomic_int length;

static void *append(void *arg) {
  pthread_mutex_lock(&pen);
  int end = length; // here
  length = end + 8; // here
  pthread_mutex_unlock(&pen);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, append, 0);
#if CHANGED
  pthread_mutex_lock(&rubber);
  length = 0; // here
  pthread_mutex_unlock(&rubber);
#else
  pthread_mutex_lock(&pen);
  length = 0;
  pthread_mutex_unlock(&pen);
#endif
  pthread_join(thread, 0);
  return 0;
}
