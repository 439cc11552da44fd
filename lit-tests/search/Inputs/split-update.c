// Two threads add to a total in two locked steps, so one addition can be lost.
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static int Total;

static void *add(void *Unused) {
  pthread_mutex_lock(&Lock);
  int Seen = Total;
  pthread_mutex_unlock(&Lock);
#ifdef TALK
  printf("saw %d\n", Seen);
  fflush(stdout);
#endif
#ifndef SKIP
  pthread_mutex_lock(&Lock);
  Total = Seen + 1;
  pthread_mutex_unlock(&Lock);
#endif
  return Unused;
}

int main(void) {
  pthread_t Threads[2];
  for (int Each = 0; Each < 2; Each++)
    pthread_create(&Threads[Each], 0, add, 0);
  for (int Each = 0; Each < 2; Each++)
    pthread_join(Threads[Each], 0);
#ifndef SKIP
  assert(Total == 2);
#endif
  return 0;
}
