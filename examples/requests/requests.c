#include <pthread.h>
#include <unistd.h>

int Requests;

static void *serve(void *Unused) {
  ++Requests;
  return Unused;
}

int main(void) {
  pthread_t First, Second;
  pthread_create(&First, NULL, serve, NULL);
  usleep(10 * 1000); // The next request comes later.
  pthread_create(&Second, NULL, serve, NULL);
  pthread_join(First, NULL);
  return pthread_join(Second, NULL);
}
