// The change relies on the signal to end the read. One that comes between the test
// of the flag and the read is missed.
// expect: deadlock
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static volatile sig_atomic_t stopping;
static int ends[2];

static void on_stop(int number) {
  stopping = 1;
#if CHANGED
#else
  write(ends[1], "", 1);
#endif
}

static void *serve(void *arg) {
  char request;
  while (!stopping)
    read(ends[0], &request, 1); // here
  return arg;
}

int main(void) {
  pthread_t server;
  pipe(ends);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_stop}, 0);
  pthread_create(&server, 0, serve, 0);
  pthread_kill(server, SIGUSR1);
  pthread_join(server, 0);
  return 0;
}
