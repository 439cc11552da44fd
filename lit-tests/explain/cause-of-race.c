// Both accesses of the race are new. The one to blame takes another lock than
// the variable's other accesses do. The race that was there before, between the
// same two functions, does not hide the new one.
// RUN: %cc -g -O1 %s -o %t.old && %cc -g -O1 -DCHANGED %s -o %t.new
// RUN: %exits 66 %impact diff --seed 1 --runs 80 --out %t.out %t.old %t.new | FileCheck %s

#include <pthread.h>

static pthread_mutex_t QueueLock = PTHREAD_MUTEX_INITIALIZER,
                       ResultLock = PTHREAD_MUTEX_INITIALIZER;
struct {
  int Jobs, Results, Running, Peak, Hint;
} Pool;

static void *finish(void *Unused) {
  pthread_mutex_lock(&ResultLock);
  ++Pool.Results;
#ifdef CHANGED
  // CHECK: Finding: data-race {{.*}}introduced
  // CHECK: Probable cause: The {{.*}} at cause-of-race.c:[[#@LINE+1]] {{.*}}is new.
  Pool.Running = 0;
#endif
  pthread_mutex_unlock(&ResultLock);
  Pool.Hint = 1;
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, finish, NULL);
  pthread_mutex_lock(&QueueLock);
  ++Pool.Jobs;
#ifdef CHANGED
  Pool.Running = 1;
#endif
  pthread_mutex_unlock(&QueueLock);
  // CHECK: Finding: data-race {{.*}}already there
  Pool.Hint = 2;
  pthread_join(Worker, NULL);
#ifdef CHANGED
  pthread_mutex_lock(&QueueLock);
  Pool.Peak = Pool.Running;
  pthread_mutex_unlock(&QueueLock);
#endif
}
