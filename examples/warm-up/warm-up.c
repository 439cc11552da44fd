#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int Loaded;

static void *load(void *Unused) {
  Loaded = 1;
  return Unused;
}

int main(void) {
  pthread_t Loader;
  pthread_create(&Loader, NULL, load, NULL);
  usleep(20 * 1000); // Surely long enough.
  assert(Loaded);
  pthread_join(Loader, NULL);
}
