// RUN: %same %s %t

#include "Inputs/calls.h"
#include <semaphore.h>

static sem_t MayEnd;

static void *awaitPost(void *Result) {
  sem_wait(&MayEnd);
  return Result;
}

SCENARIO(joining) {
  pthread_t Thread;
  void *Result = 0;
  struct timespec Past = {0, 0}, Distant = after(CLOCK_MONOTONIC, 1000000);
  sem_init(&MayEnd, 0, 0);
  SHOW(pthread_create(&Thread, 0, awaitPost, &MayEnd));
  SHOW(pthread_join(pthread_self(), 0));
  SHOW(pthread_tryjoin_np(Thread, 0));
  SHOW(pthread_timedjoin_np(Thread, 0, &Past));
  SHOW(pthread_clockjoin_np(Thread, 0, CLOCK_BOOTTIME, &Past));
  sem_post(&MayEnd);
  SHOW(pthread_clockjoin_np(Thread, &Result, CLOCK_MONOTONIC, &Distant));
  SHOW(Result == &MayEnd);
}

SCENARIO(failedCreation) {
  pthread_t Thread;
  pthread_attr_t Attributes;
  pthread_attr_init(&Attributes);
  pthread_attr_setstacksize(&Attributes, (size_t)1 << 60);
  SHOW(pthread_create(&Thread, &Attributes, awaitPost, 0));
}

static void *cancelItself(void *Result) {
  int Old = -1;
  SHOW(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &Old) + Old);
  SHOW(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, &Old) + Old);
  SHOW(pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &Old) + Old);
  SHOW(pthread_setcanceltype(7, &Old));
  SHOW(pthread_setcancelstate(7, &Old));
  SHOW(pthread_cancel(pthread_self()));
  pthread_testcancel();
  pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0);
  pthread_testcancel();
  return Result;
}

SCENARIO(cancelling) {
  pthread_t Thread;
  pthread_create(&Thread, 0, cancelItself, 0);
  SHOW(join(Thread) == PTHREAD_CANCELED);
  sem_init(&MayEnd, 0, 0);
  pthread_create(&Thread, 0, awaitPost, 0);
  SHOW(pthread_cancel(Thread));
  SHOW(join(Thread) == PTHREAD_CANCELED);
}

SCENARIO(detaching) {
  pthread_t Thread;
  sem_init(&MayEnd, 0, 0);
  pthread_create(&Thread, 0, awaitPost, 0);
  SHOW(pthread_detach(Thread));
  SHOW(pthread_detach(Thread));
  SHOW(pthread_join(Thread, 0));
}
