// The change renames every function, reverses their order and wraps the locks.
#include <pthread.h>

static pthread_mutex_t in_lock = PTHREAD_MUTEX_INITIALIZER,
                       out_lock = PTHREAD_MUTEX_INITIALIZER;
int queued, served, peak, report;

#if CHANGED
static void acquire(pthread_mutex_t *lock) { pthread_mutex_lock(lock); }
static void release(pthread_mutex_t *lock) { pthread_mutex_unlock(lock); }

static void count_answer(void) {
  acquire(&out_lock);
  served++;
  release(&out_lock);
}
static void note_peak(void) {
  acquire(&in_lock);
  if (queued > peak)
    peak = queued;
  release(&in_lock);
}
static void count_request(void) {
  acquire(&in_lock);
  queued++;
  release(&in_lock);
}
static void *run_monitor(void *arg) {
  note_peak();
  acquire(&out_lock);
  report = served;
  release(&out_lock);
  return arg;
}
static void *run_client(void *arg) {
  count_request();
  count_answer();
  return arg;
}
#else
static void *client(void *arg) {
  pthread_mutex_lock(&in_lock);
  queued++;
  pthread_mutex_unlock(&in_lock);
  pthread_mutex_lock(&out_lock);
  served++;
  pthread_mutex_unlock(&out_lock);
  return arg;
}
static void *monitor(void *arg) {
  pthread_mutex_lock(&in_lock);
  if (queued > peak)
    peak = queued;
  pthread_mutex_unlock(&in_lock);
  pthread_mutex_lock(&out_lock);
  report = served;
  pthread_mutex_unlock(&out_lock);
  return arg;
}
#endif

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++)
#if CHANGED
    pthread_create(&threads[i], 0, i ? run_client : run_monitor, 0);
#else
    pthread_create(&threads[i], 0, i ? client : monitor, 0);
#endif
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  return served != 2;
}
