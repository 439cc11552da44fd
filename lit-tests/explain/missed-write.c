// A wait that nothing signals is told with what the waiter read, and with the
// write that it never learns of.
// RUN: %cc -g -O1 %s -o %t
// RUN: %exits 66 %impact run --seed 1 --out %t.out -- %t | FileCheck %s

#include <pthread.h>

static struct {
  pthread_mutex_t Lock;
  pthread_cond_t Changed;
  int Done;
} Job = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};

static void *finish(void *Unused);

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, finish, NULL);
  pthread_mutex_lock(&Job.Lock);
  // CHECK: waits for a signal on 'Job.Changed':
  // CHECK: T0 reads Job.Done at missed-write.c:[[#@LINE+2]] in main.
  // CHECK: T0 waits on Job.Changed at missed-write.c:[[#@LINE+2]] in main.
  while (!Job.Done)
    pthread_cond_wait(&Job.Changed, &Job.Lock);
  pthread_mutex_unlock(&Job.Lock);
  return pthread_join(Worker, NULL);
}

static void *finish(void *Unused) {
  pthread_mutex_lock(&Job.Lock);
  // CHECK: T1 writes Job.Done at missed-write.c:[[#@LINE+1]] in finish.
  Job.Done = 1;
  pthread_mutex_unlock(&Job.Lock);
  return Unused;
}
