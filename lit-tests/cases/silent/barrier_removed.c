// The change drops the barrier between writing one's cell and reading the neighbour's.
#include <pthread.h>
#include <stdatomic.h>

static pthread_barrier_t written;
static atomic_int cells[3];
int results[3];

static void *step(void *arg) {
  int me = *(int *)arg;
  cells[me] = me + 1;
#if CHANGED
#else
  pthread_barrier_wait(&written);
#endif
  results[me] = cells[(me + 1) % 3]; // here
  return 0;
}

int main(void) {
  pthread_t threads[3];
  int numbers[] = {0, 1, 2};
  pthread_barrier_init(&written, 0, 3);
  for (int i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, step, &numbers[i]);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  return 0;
}
