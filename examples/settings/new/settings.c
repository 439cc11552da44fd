// A service reloads its settings while a worker uses them.
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static int Lowest = 1, Highest = 10;

static void reload(int NewLowest, int NewHighest) {
  pthread_mutex_lock(&Lock);
  Lowest = NewLowest;
  // Printing is slow, so let the worker go on meanwhile.
  pthread_mutex_unlock(&Lock);
  printf("reloading\n");
  pthread_mutex_lock(&Lock);
  Highest = NewHighest;
  pthread_mutex_unlock(&Lock);
}

static void *serve(void *Unused) {
  pthread_mutex_lock(&Lock);
  assert(Lowest <= Highest);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, serve, NULL);
  reload(20, 50);
  pthread_join(Worker, NULL);
  return 0;
}
