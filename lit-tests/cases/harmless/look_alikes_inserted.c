// The change counts in private tallies too, with calls that look like the shared ones.
#include <pthread.h>
#include <stdatomic.h>

struct tally {
  pthread_mutex_t lock;
  int value;
  atomic_int calls;
};
static struct tally total = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void count(struct tally *tally) {
  atomic_fetch_add(&tally->calls, 1);
  pthread_mutex_lock(&tally->lock);
  tally->value++;
  pthread_mutex_unlock(&tally->lock);
}

static void *worker(void *arg) {
#if CHANGED
  struct tally mine = {.lock = PTHREAD_MUTEX_INITIALIZER};
  count(&mine);
#endif
  count(&total);
#if CHANGED
  pthread_mutex_lock(&mine.lock);
  mine.value++;
  pthread_mutex_unlock(&mine.lock);
#endif
  pthread_mutex_lock(&total.lock);
  total.value *= 2;
  pthread_mutex_unlock(&total.lock);
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
