// Of many spurious wake-ups, the story has the one that no loop makes harmless.
// RUN: rm -rf %t && mkdir %t && cd %t && %cc -g -O1 %s -o old && %cc -g -O1 -DCHANGED %s -o new
// RUN: for seed in 1 2 3; do %impact run --seed $seed --runs 100 -- ./old > out && FileCheck %s < out || exit; done
// RUN: %impact show impact-out/fragile-crash-1.replay | grep 'T0 *wakes spuriously from Answered'

// That wait is an old bug, even if the new program then fails somewhere else.
// RUN: %impact diff --seed 1 --runs 400 --fail-on fragile old new | grep 'No new behaviour and no finding'

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Answered = PTHREAD_COND_INITIALIZER,
                      Stopped = PTHREAD_COND_INITIALIZER;
static int Answer, Stops;

static void *idle(void *Unused) {
  pthread_mutex_lock(&Lock);
  while (!Stops)
    pthread_cond_wait(&Stopped, &Lock);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

static void *answer(void *Unused) {
  pthread_mutex_lock(&Lock);
  Answer = 1;
  pthread_cond_signal(&Answered);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Idler, Answerer;
  pthread_create(&Idler, NULL, idle, NULL);
  pthread_mutex_lock(&Lock);
  pthread_create(&Answerer, NULL, answer, NULL);
  // CHECK: Fragile: crash
  // CHECK: got SIGABRT from a failed assertion
  // CHECK: T0 wakes spuriously from Answered at spurious.c:[[#@LINE+1]]
  pthread_cond_wait(&Answered, &Lock);
  int Got = Answer;
  pthread_mutex_unlock(&Lock);
  pthread_join(Answerer, NULL);
#ifdef CHANGED
  if (!Got)
    exit(3);
#else
  assert(Got);
#endif
  pthread_mutex_lock(&Lock);
  Stops = 1;
  pthread_cond_signal(&Stopped);
  pthread_mutex_unlock(&Lock);
  return pthread_join(Idler, NULL);
}
