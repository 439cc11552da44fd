// One function takes one mutex at 300 places, or with -DMANY at 3,000. Two
// threads run it once each.
#include <pthread.h>

static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static long Total;

#define COUNT_ONCE                                                             \
  pthread_mutex_lock(&Mutex);                                                  \
  ++Total;                                                                     \
  pthread_mutex_unlock(&Mutex);
#define THRICE(Code) Code Code Code
#define TEN_TIMES(Code) THRICE(THRICE(Code)) Code
#define COUNT_300_TIMES TEN_TIMES(TEN_TIMES(THRICE(COUNT_ONCE)))

static void *count(void *Unused) {
#ifdef MANY
  TEN_TIMES(COUNT_300_TIMES)
#else
  COUNT_300_TIMES
#endif
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, NULL, count, NULL);
  count(NULL);
  pthread_join(Other, NULL);
  return 0;
}
