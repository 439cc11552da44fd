// Two threads add to a plain variable.
#include <pthread.h>

int Total;

static void *add(void *Unused) {
  ++Total;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, add, NULL);
  add(NULL);
  return pthread_join(Worker, NULL);
}
