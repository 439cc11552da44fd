// Correct until a test has main take the locks in the other order.
#include <pthread.h>

static pthread_mutex_t Savings = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t Current = PTHREAD_MUTEX_INITIALIZER;
static int Moved;

static void transfer(pthread_mutex_t *First, pthread_mutex_t *Second) {
  pthread_mutex_lock(First);
  pthread_mutex_lock(Second);
  ++Moved;
  pthread_mutex_unlock(Second);
  pthread_mutex_unlock(First);
}

static void *save(void *Unused) {
  transfer(&Savings, &Current);
  return Unused;
}

int main(void) {
  pthread_t Saver;
  pthread_create(&Saver, 0, save, 0);
  transfer(&Savings, &Current); // The tests swap these.
  return pthread_join(Saver, 0);
}
