// The change makes a profiler's handler wait for a lock that its thread may hold.
// expect: deadlock
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>

static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static int entries, samples;

static void sample(int number) {
#if CHANGED
  pthread_mutex_lock(&table_lock); // here
#else
  if (pthread_mutex_trylock(&table_lock) != 0)
    return;
#endif
  samples += entries;
  pthread_mutex_unlock(&table_lock);
}

int main(void) {
  signal(SIGPROF, sample);
  setitimer(ITIMER_PROF, &(struct itimerval){{0, 1000}, {0, 1000}}, 0);
  for (int entry = 0; entry < 20; entry++) {
    pthread_mutex_lock(&table_lock);
    entries++;
    pthread_mutex_unlock(&table_lock);
  }
  return 0;
}
