// The change lets two threads into the gate. No call or access is edited.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static sem_t gate;
static atomic_int cursor;

static void *print(void *arg) {
  sem_wait(&gate);
  int line = cursor; // here
  cursor = line + 1; // here
  sem_post(&gate);
  return arg;
}

int main(void) {
  pthread_t a, b;
#if CHANGED
  sem_init(&gate, 0, 2);
#else
  sem_init(&gate, 0, 1);
#endif
  pthread_create(&a, 0, print, 0);
  pthread_create(&b, 0, print, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
