// The load and the store are atomic, but the addition is not.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int Total;

static void *add(void *Unused) {
  Total = Total + 1;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, add, NULL);
  add(NULL);
  return pthread_join(Worker, NULL);
}
