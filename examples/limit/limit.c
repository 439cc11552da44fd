// A service loads its limit, and a worker applies it.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int Limit = 10;

static void *serve(void *Unused) {
  printf("serving up to %d\n", Limit);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  Limit = 50;
  pthread_create(&Worker, NULL, serve, NULL);
  return pthread_join(Worker, NULL);
}
