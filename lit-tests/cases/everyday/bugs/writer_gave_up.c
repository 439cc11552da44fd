// The change lets a writer that timed out just leave: a wake-up sent to it meanwhile is lost to the readers.
// expect: deadlock
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static atomic_int reader_bell, writer_bell;
static int readers, writing, queued_writers, table[16];

// Called and left with the guard held. Returns 0 if the time ran out.
static int doze(atomic_int *bell, const struct timespec *limit) {
  int seen = *bell;
  pthread_mutex_unlock(&guard);
  int rung = syscall(SYS_futex, bell, FUTEX_WAIT_PRIVATE, seen, limit) == 0 ||
             *bell != seen;
  pthread_mutex_lock(&guard);
  return rung;
}
static void ring_next(void) {
  atomic_int *bell = queued_writers ? &writer_bell : &reader_bell;
  ++*bell;
  syscall(SYS_futex, bell, FUTEX_WAKE_PRIVATE, 64);
}
static int write_lock(const struct timespec *limit) {
  int in_time = 1;
  pthread_mutex_lock(&guard);
  queued_writers++;
  while (in_time && (writing || readers))
    in_time = doze(&writer_bell, limit);
  queued_writers--;
#if CHANGED
  writing |= in_time; // here
#else
  writing |= in_time;
  if (!writing)
    ring_next();
#endif
  pthread_mutex_unlock(&guard);
  return in_time;
}
static void read_lock(void) {
  pthread_mutex_lock(&guard);
  while (writing || queued_writers)
    doze(&reader_bell, 0);
  readers++;
  pthread_mutex_unlock(&guard);
}
static void unlock(void) {
  pthread_mutex_lock(&guard);
  if (writing ? writing-- : !--readers)
    ring_next();
  pthread_mutex_unlock(&guard);
}

static void *report(void *sum) {
  read_lock();
  for (int i = 0; i < 16; i++)
    *(int *)sum += table[i];
  unlock();
  return 0;
}
static void *compact_if_quiet(void *arg) {
  if (write_lock(&(struct timespec){.tv_nsec = 2000000})) {
    table[0] += table[15], table[15] = 0;
    unlock();
  }
  return arg;
}

int main(void) {
  pthread_t reporter, compactor;
  int sum = 0;
  write_lock(0);
  pthread_create(&reporter, 0, report, &sum);
  pthread_create(&compactor, 0, compact_if_quiet, 0);
  for (int i = 0; i < 16; i++)
    table[i] = i;
  usleep(3000); // Stands for the flush to disk.
  unlock();
  pthread_join(compactor, 0);
  pthread_join(reporter, 0);
  return sum != 120;
}
