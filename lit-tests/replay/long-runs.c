// A run that never ends is saved in a few megabytes.
// It ends in the same finding on the same build and on another.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app && %cc -g -O0 %s -o rebuilt
// RUN: for kind in timeout livelock; do \
// RUN:   limit=$([ $kind = timeout ] && echo 1 || echo 60); \
// RUN:   %exits 66 %impact run --seed 1 --timeout $limit --option livelock_steps=200000 -- ./app $kind && \
// RUN:   test $(wc -c < impact-out/$kind-1.replay) -lt 4000000 && \
// RUN:   %exits 66 %impact replay impact-out/$kind-1.replay | grep "Finding: $kind" && \
// RUN:   %exits 66 %impact replay impact-out/$kind-1.replay -- ./rebuilt | grep "Finding: $kind" || exit 1; \
// RUN: done
// RUN: %impact show impact-out/livelock-1.replay | FileCheck %s --check-prefix=START
// START: Trace: 60,000 events {{.*}} (only the start: see the option max_events)

// A run that ends is saved whole, and `show` takes the start.
// RUN: %exits 66 %impact run --seed 1 --out whole -- ./app crash
// RUN: %impact show whole/crash-1.replay | FileCheck %s --check-prefix=LISTED
// LISTED: Trace: 60,000 events
// LISTED: Left out the last 40,{{[0-9]+}} events of the file; --all lifts this limit
// RUN: %impact show --all whole/crash-1.replay | grep "Trace: *100,"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
atomic_int Never;
static long Count;

static void *work(void *Kind) {
  while (Count < 50000 || !strcmp(Kind, "timeout")) {
    pthread_mutex_lock(&Lock);
    ++Count;
    pthread_mutex_unlock(&Lock);
  }
  while (!strcmp(Kind, "livelock") && !Never) {
  }
  abort();
}

int main(int ArgumentCount, char **Arguments) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, work, Arguments[1]);
  return pthread_join(Thread, NULL);
}
