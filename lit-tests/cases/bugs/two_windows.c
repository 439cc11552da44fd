// The change lets a snapshot start during a resize. Each thread must stop
// halfway while the other takes a step.
// expect: crash
// runs: 300
// orderings: 5
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int Phase, Statistics;

static void count(void) {
  for (int Each = 0; Each < 8; Each++)
    Statistics++;
}

static void *resize(void *Unused) {
  count();
  pthread_mutex_lock(&Lock);
  Phase = 1;
  Phase = 2;
  Phase = 0;
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Resizer;
  pthread_create(&Resizer, 0, resize, 0);
#if CHANGED
  int First = Phase;
  int Second = Phase;
#else
  pthread_mutex_lock(&Lock);
  int First = Phase;
  int Second = Phase;
  pthread_mutex_unlock(&Lock);
#endif
  assert(First != 1 || Second != 2);
  count();
  pthread_join(Resizer, 0);
  return 0;
}
