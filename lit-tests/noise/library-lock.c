// Noise must not park a thread that holds a lock of glibc's in serial mode.
//
// RUN: %cc -O1 -g -pthread %s -o %t
// RUN: for noise in sleep/1000/1 yield/1000/2 auto; do \
// RUN:   IMPACT_OPTIONS="mode=serial seed=1 stall_seconds=5 noise=$noise" %t | count 20 || exit 1; \
// RUN: done
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier)
#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

atomic_int visits;

static int visit(struct dl_phdr_info *library, size_t size, void *unused) {
  (void)library, (void)size, (void)unused;
  visits++;
  return 0;
}

static void *worker(void *unused) {
  for (int round = 0; round < 10; round++) {
    flockfile(stdout);
    printf("%d\n", visits++);
    funlockfile(stdout);
    dl_iterate_phdr(visit, NULL);
  }
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
  worker(NULL);
  pthread_join(thread, NULL);
}
