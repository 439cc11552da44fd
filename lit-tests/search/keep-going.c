// Two distinct failures are each reported once, however often they come.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o app
// RUN: %exits 66 %impact run --seed 1 --runs 100 --keep-going --json r.json \
// RUN:   -- ./app
// RUN: ls impact-out | FileCheck %s
// RUN: FileCheck %s --check-prefix=JSON < r.json

// Each is saved when it is found, so killing the driver loses none.
// RUN: (%impact run --seed 1 --time 100 --keep-going --out killed -- ./app & \
// RUN:   until [ -s killed/crash-1.replay -a -s killed/exit-status-1.replay ]; \
// RUN:     do kill -0 $! && sleep 0.05 || exit; done; kill -9 $!)
// RUN: %exits 66 %impact replay killed/crash-1.replay
// RUN: %exits 66 %impact replay killed/exit-status-1.replay

// CHECK:      crash-1.replay
// CHECK-NEXT: exit-status-1.replay
// CHECK-NOT:  replay
// JSON-DAG: "runs": 100
// JSON-DAG: "count": {{[1-9][0-9]}}

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int Stage;

static void *advance(void *Unused) {
  Stage = 1;
  Stage = 2;
  Stage = 3;
  return Unused;
}

int main(void) {
  pthread_t Thread;
  pthread_create(&Thread, 0, advance, 0);
  int Seen = Stage;
  pthread_join(Thread, 0);
  if (Seen == 1)
    abort();
  return Seen == 2;
}
