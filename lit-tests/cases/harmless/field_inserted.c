// The change puts a new setting ahead of the others, so their numbers shift.
#include <pthread.h>

struct settings {
#if CHANGED
  int strategy;
#endif
  int level, size, count;
};
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int work;

static void *worker(void *arg) {
  struct settings *given = arg;
  int cost = given->level;
#if CHANGED
  cost += given->strategy;
#endif
  cost *= given->size;
  pthread_mutex_lock(&lock);
  work += cost + given->count;
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  static struct settings chosen;
  pthread_t a, b;
  chosen.level = 6;
#if CHANGED
  chosen.strategy = 1;
#endif
  chosen.size = 32;
  pthread_create(&a, 0, worker, &chosen);
  pthread_create(&b, 0, worker, &chosen);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
