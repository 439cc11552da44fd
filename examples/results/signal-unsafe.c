// A signal handler frees memory.
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

static void *Buffer;

static void cleanUp(int Signal) {
  (void)Signal;
  free(Buffer); // NOLINT(bugprone-signal-handler): this is the bug.
}

static void *stop(void *Unused) {
  raise(SIGTERM);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  Buffer = malloc(1);
  signal(SIGTERM, cleanUp);
  pthread_create(&Worker, NULL, stop, NULL);
  return pthread_join(Worker, NULL);
}
