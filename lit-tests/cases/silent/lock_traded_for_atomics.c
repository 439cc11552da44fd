// The change makes the counter atomic and drops its lock, but still checks and then adds.
#include <pthread.h>
#include <stdatomic.h>

#if CHANGED
static atomic_int guests;
#else
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int guests;
#endif

static void *admit(void *arg) {
#if CHANGED
  if (guests < 1) // here
    guests++;     // here
#else
  pthread_mutex_lock(&lock);
  if (guests < 1)
    guests++;
  pthread_mutex_unlock(&lock);
#endif
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, admit, 0);
  pthread_create(&b, 0, admit, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
