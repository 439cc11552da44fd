// The worker is never told to stop.
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_uint Beats;

static void *beat(void *Unused) {
  while (usleep(1000) == 0)
    ++Beats;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, beat, NULL);
  return pthread_join(Worker, NULL);
}
