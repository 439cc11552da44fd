// The change trusts half a millisecond to be enough for the reader. Any loaded machine delays a thread that long.
// expect: use-after-free
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static void *report(void *counter) {
  return (void *)(long)atomic_load((atomic_int *)counter);
}

int main(void) {
  atomic_int *counter = calloc(1, sizeof *counter);
  pthread_t reader;
  pthread_create(&reader, 0, report, counter);
#if CHANGED
  usleep(500);
  free(counter);
  pthread_join(reader, 0);
#else
  pthread_join(reader, 0);
  free(counter);
#endif
  return 0;
}
