// Each run leaves a folder behind, which changes what the next one does.
#include <assert.h>
#include <pthread.h>
#include <sys/stat.h>

static void *work(void *Unused) {
  int Error = mkdir("cache", 0700);
  assert(Error); // Fails only in the first run.
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, work, NULL);
  return pthread_join(Worker, NULL);
}
