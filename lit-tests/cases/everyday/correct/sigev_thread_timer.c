// A periodic SIGEV_THREAD timer counts ticks; main waits for five on a condition variable.
#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>

static pthread_mutex_t mu = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t cv = PTHREAD_COND_INITIALIZER;
static int ticks;

static void tick(union sigval v) {
  pthread_mutex_lock(&mu);
  ticks += v.sival_int;
  pthread_cond_signal(&cv);
  pthread_mutex_unlock(&mu);
}

int main(void) {
  struct sigevent ev = {.sigev_notify = SIGEV_THREAD,
                        .sigev_value.sival_int = 1};
  ev.sigev_notify_function = tick;
  timer_t id;
  assert(timer_create(CLOCK_MONOTONIC, &ev, &id) == 0);
  struct itimerspec every = {{0, 10000000}, {0, 10000000}};
  assert(timer_settime(id, 0, &every, NULL) == 0);
  struct timespec limit;
  clock_gettime(CLOCK_REALTIME, &limit);
  limit.tv_sec += 3;
  pthread_mutex_lock(&mu);
  for (int rc = 0; ticks < 5 && rc == 0;)
    rc = pthread_cond_timedwait(&cv, &mu, &limit);
  assert(ticks >= 5);
  pthread_mutex_unlock(&mu);
  return timer_delete(id);
}
