// The change waits once rather than in a loop, so a woken consumer can find its
// item gone.
// expect: crash
// runs: 120
// orderings: 4
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Filled = PTHREAD_COND_INITIALIZER;
static int Items;

static void *consume(void *Unused) {
  pthread_mutex_lock(&Lock);
#if CHANGED
  if (Items == 0)
#else
  while (Items == 0)
#endif
    pthread_cond_wait(&Filled, &Lock);
  assert(Items > 0);
  Items--;
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Consumers[2];
  for (int Each = 0; Each < 2; Each++)
    pthread_create(&Consumers[Each], 0, consume, 0);
  for (int Each = 0; Each < 2; Each++) {
    pthread_mutex_lock(&Lock);
    Items++;
    pthread_cond_signal(&Filled);
    pthread_mutex_unlock(&Lock);
  }
  for (int Each = 0; Each < 2; Each++)
    pthread_join(Consumers[Each], 0);
  return 0;
}
