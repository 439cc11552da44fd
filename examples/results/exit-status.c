// The result is checked before the worker is joined.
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
  int Status = Done ? 0 : 1;
  pthread_join(Worker, NULL);
  return Status;
}
