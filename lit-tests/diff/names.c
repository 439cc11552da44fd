// A call that takes one lock and then another is not given the name of the first.
//
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc -O0 -g %s -o old && %cc -O0 -g -DCHANGED %s -o new
// RUN: %exits 1 %impact diff --seed 1 --runs 200 ./old ./new | FileCheck %s --implicit-check-not='`First`'
// CHECK: `Second` can now pass from names.c:[[#]]
#include <pthread.h>

pthread_mutex_t First = PTHREAD_MUTEX_INITIALIZER,
                Second = PTHREAD_MUTEX_INITIALIZER;

static void *visitBoth(void *Arg) {
  for (int I = 0; I < 2; I++) {
    pthread_mutex_t *Lock = I ? &Second : &First;
    pthread_mutex_lock(Lock);
    pthread_mutex_unlock(Lock);
  }
  return Arg;
}

int main(void) {
  pthread_t Thread;
#ifndef CHANGED
  pthread_mutex_lock(&Second);
#endif
  pthread_create(&Thread, 0, visitBoth, 0);
#ifdef CHANGED
  pthread_mutex_lock(&Second);
#endif
  pthread_mutex_unlock(&Second);
  pthread_join(Thread, 0);
  return 0;
}
