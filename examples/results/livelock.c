// The flag is cleared after the worker may have set it.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Done;

static void *work(void *Unused) {
  Done = 1;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, work, NULL);
  Done = 0;
  while (!Done)
    continue;
  return pthread_join(Worker, NULL);
}
