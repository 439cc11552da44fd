// Each kind of place gets its own noise. In serial mode the clock moves by the
// noise alone, so the program can measure it exactly.
//
// RUN: %cc -O0 -g -pthread %s -o %t
// RUN: run() { IMPACT_OPTIONS="mode=serial seed=1 $1" %t | paste -sd' ' || exit; }
// RUN: (run ""; \
// RUN:  run "noise=sleep/1000/1"; \
// RUN:  run "noise=busy/1000/2ms noise_read=none noise_lock=//500us"; \
// RUN:  run "noise_write=sleep/1000/3 noise_signal=sleep/1000/1s"; \
// RUN:  run "noise=sleep/1000/1 noise_atomic=yield noise_unlock=/0"; \
// RUN:  run "noise=sleep/1000/1 noise_at=lock_and_unlock"; \
// RUN:  run "noise=sleep/1000/1 noise_at=kinds.c noise_threads=0"; \
// RUN:  run "noise=sleep/1000/1 noise_threads=0+1") | FileCheck %s --match-full-lines
// CHECK:      read=0 write=0 atomic=0 lock=0 signal=0 semaphore=0
// CHECK-NEXT: read=1000 write=1000 atomic=1000 lock=2000 signal=1000 semaphore=2000
// CHECK-NEXT: read=0 write=2000 atomic=2000 lock=2500 signal=2000 semaphore=4000
// CHECK-NEXT: read=0 write=3000 atomic=0 lock=0 signal=1000000 semaphore=0
// CHECK-NEXT: read=1000 write=1000 atomic=0 lock=1000 signal=1000 semaphore=2000
// CHECK-NEXT: read=0 write=0 atomic=0 lock=2000 signal=0 semaphore=0
// CHECK-NEXT: read=0 write=0 atomic=0 lock=0 signal=0 semaphore=0
// CHECK-NEXT: read=1000 write=1000 atomic=1000 lock=2000 signal=1000 semaphore=2000
//
// A sleep or a busy-wait in native mode lasts at least as long as it should.
// RUN: IMPACT_OPTIONS="noise_read=sleep/1000/20 noise_write=busy/1000/10" %t \
// RUN:   | awk -F= '/^read/ && $2 >= 20000 || /^write/ && $2 >= 10000' | count 2
//
// Frequency and random strength: 10000 reads, of which a tenth sleep.
// RUN: within() { run "$1" | tr ' =' '\n ' | awk "/^read/ && \$2 > $2 && \$2 < $3" | count 1; }
// RUN: READS=10000 within "noise_read=sleep/100/1" 900000 1100000
// RUN: READS=10000 within "noise_read=rs-sleep/100/1" 440000 560000
//
// RUN: bad() { IMPACT_OPTIONS="$1" %exits 2 %t 2>&1 || exit; }
// RUN: (bad noise=nap; bad noise_read=sleep/1001; bad noise=yield/10/2ms; bad noise=sleep/1/1h; \
// RUN:  bad "noise=auto noise_budget=soon"; bad "noise=auto noise_at=nowhere"; \
// RUN:  bad "noise=yield noise_threads=main") | FileCheck %s --check-prefix=BAD
// BAD: bad value 'nap' for the option noise: expected TYPE/FREQUENCY/STRENGTH
// BAD: option noise_read: expected a frequency from 0 to 1000
// BAD: expected a whole number of yields
// BAD: expected a strength such as
// BAD: option noise_budget
// BAD: option noise_at
// BAD: option noise_threads
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

volatile int plain;
atomic_int counter;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
sem_t semaphore;

static void read_plain(void) {
  const char *reads = getenv("READS");
  for (long left = reads ? strtol(reads, NULL, 10) : 1; left > 0; left--)
    (void)plain;
}
static void write_plain(void) { plain = 1; }
static void update(void) { counter++; }
static void lock_and_unlock(void) {
  pthread_mutex_lock(&lock);
  pthread_mutex_unlock(&lock);
}
static void signal_nobody(void) { pthread_cond_signal(&condition); }
static void post_and_take(void) {
  sem_post(&semaphore);
  sem_wait(&semaphore);
}

__attribute__((disable_sanitizer_instrumentation)) static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

static void measure(const char *name, void (*step)(void)) {
  long start = now();
  step();
  // Reading the clock moves it by a microsecond.
  printf("%s=%ld\n", name, (now() - start) / 10 * 10);
}

static void *worker(void *unused) {
  measure("read", read_plain);
  measure("write", write_plain);
  measure("atomic", update);
  measure("lock", lock_and_unlock);
  measure("signal", signal_nobody);
  measure("semaphore", post_and_take);
  return unused;
}

int main(void) {
  pthread_t thread;
  sem_init(&semaphore, 0, 0);
  pthread_create(&thread, NULL, worker, NULL);
  pthread_join(thread, NULL);
}
