// The change drops the retry around a wait, which a timer's signal can end.
// expect: crash
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>

static sem_t done;
static atomic_int result;

static void on_tick(int number) {}

static void *compute(void *arg) {
  result = 42;
  sem_post(&done);
  return arg;
}

int main(void) {
  pthread_t worker;
  sem_init(&done, 0, 0);
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_tick}, 0);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, 0);
  pthread_create(&worker, 0, compute, 0);
#if CHANGED
  sem_wait(&done); // here
#else
  while (sem_wait(&done) != 0 && errno == EINTR)
    continue;
#endif
  assert(result == 42);
  pthread_join(worker, 0);
  return 0;
}
