// A call that takes one lock and then another is not given the name of the first.
//
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %cc -O0 -g %s -o old && %cc -O0 -g -DCHANGED %s -o new
// RUN: %exits 1 %impact diff --seed 1 --runs 200 ./old ./new | FileCheck %s --implicit-check-not='`first`'
// CHECK: `second` can now pass from names.c:[[#]]
#include <pthread.h>

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER,
                second = PTHREAD_MUTEX_INITIALIZER;

static void *visit_both(void *arg) {
  for (int i = 0; i < 2; i++) {
    pthread_mutex_t *lock = i ? &second : &first;
    pthread_mutex_lock(lock);
    pthread_mutex_unlock(lock);
  }
  return arg;
}

int main(void) {
  pthread_t thread;
#ifndef CHANGED
  pthread_mutex_lock(&second);
#endif
  pthread_create(&thread, 0, visit_both, 0);
#ifdef CHANGED
  pthread_mutex_lock(&second);
#endif
  pthread_mutex_unlock(&second);
  pthread_join(thread, 0);
  return 0;
}
