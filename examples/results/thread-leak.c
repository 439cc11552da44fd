// The worker is neither joined nor detached.
#include <pthread.h>

static void *work(void *Unused) { return Unused; }

int main(void) {
  pthread_t Worker;
  return pthread_create(&Worker, NULL, work, NULL);
}
