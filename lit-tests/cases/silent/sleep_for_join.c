// The change sleeps for a while where it joined.
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int answer;
int printed;

static void *think(void *arg) {
  answer = 42;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, think, 0);
#if CHANGED
  usleep(10000);
  printed = answer; // here
  pthread_join(thread, 0);
#else
  pthread_join(thread, 0);
  printed = answer;
#endif
  return 0;
}
