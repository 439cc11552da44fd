// noise=auto holds the rare side of a race until the frequent side comes, and
// keeps within its budget.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: run() { IMPACT_OPTIONS="mode=serial detect=atomrace $1" %t; }
// RUN: run "seed=1"
// RUN: for seed in 1 2 3; do \
// RUN:   (run "seed=$seed noise=auto" 2>&1; echo "status $?") | FileCheck %s || exit 1; \
// RUN: done
// CHECK: WARNING: Impact: data-race
// CHECK: global variable 'setting'
// CHECK: status 66
//
// The writer's naps take 50 ms; the rest of its time is noise.
// RUN: took() { run "seed=1 detect=none noise=auto noise_threads=0 noise_budget=$1" | awk "\$1 >= $2 && \$1 <= $3" | count 1; }
// RUN: took 0 50000 50000
// RUN: took 4ms 50001 54000
// RUN: took 0/10 50001 55600
#include <pthread.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

volatile int setting, history[50];

static void *poll_setting(void *unused) {
  usleep(500);
  for (int round = 0; round < 100; round++) {
    (void)setting;
    usleep(1000);
  }
  return unused;
}

__attribute__((disable_sanitizer_instrumentation, noinline)) static long
now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

int main(void) {
  pthread_t poller;
  pthread_create(&poller, NULL, poll_setting, NULL);
  long start = now();
  for (int round = 0; round < 50; round++) {
    usleep(1000);
    history[round] = round;
    if (round % 20 == 19)
      setting = round;
  }
  printf("%ld\n", (now() - start) / 10 * 10);
  pthread_join(poller, NULL);
}
