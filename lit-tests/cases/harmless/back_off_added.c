// The change sleeps and yields between attempts, and keeps the flag in a local.
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int turn, done;
int trail[2];

static void *player(void *arg) {
  int me = *(int *)arg;
#if CHANGED
  for (;;) {
    int whose = atomic_load(&turn);
    if (whose == me)
      break;
    usleep(100);
  }
  trail[me] = 1;
  sched_yield();
#else
  while (atomic_load(&turn) != me)
    sched_yield();
  trail[me] = 1;
#endif
  atomic_store(&turn, me + 1);
  done++;
  return 0;
}

int main(void) {
  pthread_t threads[2];
  int numbers[] = {0, 1};
  for (int i = 0; i < 2; i++)
    pthread_create(&threads[i], 0, player, &numbers[i]);
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  return done != 2;
}
