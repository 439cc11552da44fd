// A sleep that stands in for synchronisation is a finding if a delay within
// --max-delay makes it too short. Otherwise it is fragile.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 200 -- ./app 1000 \
// RUN:   | FileCheck %s --check-prefix=SHORT
// SHORT: Finding: exit-status
// SHORT: [[#STEP:]]. T0 wakes at early-timeouts.c:{{.*}}, after 1ms.
// SHORT: Time: T1 could run, but is kept waiting for 1ms, until the wait of step [[#STEP]] ends.
// RUN: %impact run --seed 1 --runs 200 --max-delay 500us -- ./app 1000
// RUN: %impact run --seed 1 --runs 200 --max-delay 0 -- ./app 1000

// RUN: %impact run --seed 1 --runs 200 --json r.json --out long -- ./app 100000 \
// RUN:   | FileCheck %s --check-prefix=LONG
// LONG: Fragile: exit-status
// LONG: --early-timeouts
// LONG: Only sampled, in {{[0-9]+}} runs: longer stalls
// LONG: Nothing found; 1 fragile result
// RUN: %python -c "import json; r = json.load(open('r.json')); \
// RUN:   assert not r['findings'] and r['fragile'][0]['flag'] == '--early-timeouts'"
// RUN: %exits 66 %impact replay long/fragile-exit-status-1.replay
// RUN: for flag in --early-timeouts --max-delay=200ms --fail-on=fragile; do \
// RUN:   %exits 66 %impact run --seed 1 --runs 200 $flag -- ./app 100000 || exit; done
// RUN: %impact run --seed 1 --runs 200 --fail-on=fragile --ok-status 0,1 -- ./app 100000

// A replay judges the run as the search did.
// RUN: %exits 66 %impact run --seed 1 --ok-status 1 --out inverted -- ./app 100000
// RUN: %exits 66 %impact replay inverted/exit-status-1.replay

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static atomic_int Ready;

static void *prepare(void *Unused) {
  Ready = 1;
  return Unused;
}

int main(int Count, char **Arguments) {
  pthread_t Thread;
  pthread_create(&Thread, 0, prepare, 0);
  usleep(strtol(Arguments[Count - 1], 0, 10));
  int WasReady = Ready;
  pthread_join(Thread, 0);
  return !WasReady;
}
