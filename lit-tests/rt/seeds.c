// A seed fixes a serial run: its schedule, its clocks and its random numbers.
// RUN: %cc -g -O1 %s -o %t
// RUN: for seed in $(seq 20); do IMPACT_OPTIONS=mode=serial:seed=$seed %t || exit; \
// RUN:   done > %t.first
// RUN: for seed in $(seq 20); do IMPACT_OPTIONS=mode=serial:seed=$seed %t || exit; \
// RUN:   done > %t.second
// RUN: diff %t.first %t.second
// Which waiter a signal wakes is the seed's choice too.
// RUN: grep woke %t.first | sort -u | count 2
// RUN: grep random %t.first | sort -u | count 20
// Serial mode keeps to one processor, and does not let on.
// RUN: grep processors %t.first | sort -u | diff - <(%t | grep processors)

// RUN: env IMPACT_OPTIONS=help=1 %t 2>&1 | FileCheck %s --check-prefix=HELP
// HELP: mode
// HELP: early_timeouts
// RUN: %exits 2 env IMPACT_OPTIONS=mode=parallel %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=VALUE
// RUN: %exits 2 env IMPACT_OPTIONS="seed=1 mode=" %t 2>&1 \
// RUN:   | FileCheck %s --check-prefix=VALUE
// VALUE: Impact: {{.*}}mode{{.*}}serial
// RUN: %exits 2 env IMPACT_OPTIONS=seed=99999999999999999999 %t
// RUN: env IMPACT_OPTIONS=mood=serial %t 2>&1 | FileCheck %s --check-prefix=NAME
// NAME: Impact: warning: unknown option 'mood'

#include "Inputs/test.h"
#include <sched.h>
#include <sys/random.h>
#include <sys/sysinfo.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Changed = PTHREAD_COND_INITIALIZER;
static int Waiting, Woken;

static void awaitSignal(void) {
  pthread_mutex_lock(&Mutex);
  int Rank = Waiting++;
  pthread_cond_wait(&Changed, &Mutex);
  if (Woken++ == 0)
    printf("waiter %d woke first\n", Rank);
  pthread_cond_signal(&Changed);
  pthread_mutex_unlock(&Mutex);
}

SCENARIO(report) {
  pthread_t Waiters[] = {start(awaitSignal), start(awaitSignal)};
  for (int Ready = 0; !Ready;) {
    pthread_mutex_lock(&Mutex);
    Ready = Waiting == 2;
    pthread_mutex_unlock(&Mutex);
  }
  pthread_cond_signal(&Changed);
  join(Waiters[0]);
  join(Waiters[1]);

  long Number = 0;
  assert(getrandom(&Number, sizeof Number, 0) == sizeof Number);
  printf("random %ld\ntime %f %ld on %d\n", Number, seconds(), time(0),
         sched_getcpu());
  cpu_set_t Allowed;
  sched_getaffinity(0, sizeof Allowed, &Allowed);
  printf("processors %d %d %ld\n", CPU_COUNT(&Allowed), get_nprocs(),
         sysconf(_SC_NPROCESSORS_ONLN));
}
