// scaling THREADS ROUNDS SITES: each thread locks and counts ROUNDS times, at
// SITES different places in turn. THREADS and SITES are at most 100.
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static long Rounds, Total;

#define ONE(Round)                                                             \
  case Round:                                                                  \
    pthread_mutex_lock(&Mutex);                                                \
    Total += (Round);                                                          \
    pthread_mutex_unlock(&Mutex);                                              \
    break
#define FIVE(First)                                                            \
  ONE(First);                                                                  \
  ONE(First + 1);                                                              \
  ONE(First + 2);                                                              \
  ONE(First + 3);                                                              \
  ONE(First + 4)
#define TWENTY(First)                                                          \
  FIVE(First);                                                                 \
  FIVE(First + 5);                                                             \
  FIVE(First + 10);                                                            \
  FIVE(First + 15)

static long Sites;

static void *count(void *Unused) {
  for (long Round = 0; Round < Rounds; ++Round)
    switch (Round % Sites) {
      TWENTY(0);
      TWENTY(20);
      TWENTY(40);
      TWENTY(60);
      TWENTY(80);
    }
  return Unused;
}

int main(int Count, char **Arguments) {
  pthread_t Threads[100];
  long ThreadCount = Count == 4 ? atol(Arguments[1]) : 0;
  if (ThreadCount < 1 || ThreadCount > 100)
    return 2;
  Rounds = atol(Arguments[2]);
  Sites = atol(Arguments[3]);
  for (long Index = 0; Index < ThreadCount; ++Index)
    pthread_create(&Threads[Index], NULL, count, NULL);
  for (long Index = 0; Index < ThreadCount; ++Index)
    pthread_join(Threads[Index], NULL);
  return 0;
}
