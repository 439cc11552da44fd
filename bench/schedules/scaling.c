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
    break;
#define TEN(Tens)                                                              \
  ONE(Tens * 10)                                                               \
  ONE(Tens * 10 + 1) ONE(Tens * 10 + 2) ONE(Tens * 10 + 3) ONE(Tens * 10 + 4)  \
      ONE(Tens * 10 + 5) ONE(Tens * 10 + 6) ONE(Tens * 10 + 7)                 \
          ONE(Tens * 10 + 8) ONE(Tens * 10 + 9)

static long Sites;

static void *count(void *Unused) {
  for (long Round = 0; Round < Rounds; ++Round)
    switch (Round % Sites) {
      TEN(0) TEN(1) TEN(2) TEN(3) TEN(4) TEN(5) TEN(6) TEN(7) TEN(8) TEN(9)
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
