// The change fetches the first ticket ahead of the loop, and unrolls the start of the threads.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int next;
int squares[5];

static void *worker(void *arg) {
#if CHANGED
  int ticket = atomic_fetch_add(&next, 1);
  while (ticket < 5) {
    squares[ticket] = ticket * ticket;
    ticket = atomic_fetch_add(&next, 1);
  }
#else
  for (int ticket; (ticket = atomic_fetch_add(&next, 1)) < 5;)
    squares[ticket] = ticket * ticket;
#endif
  return arg;
}

int main(void) {
  pthread_t threads[2];
#if CHANGED
  pthread_create(&threads[0], 0, worker, 0);
  pthread_create(&threads[1], 0, worker, 0);
#else
  for (int i = 0; i < 2; i++)
    pthread_create(&threads[i], 0, worker, 0);
#endif
  int sum = 0;
  for (int i = 0; i < 2; i++)
    pthread_join(threads[i], 0);
  for (int i = 0; i < 5; i++)
    sum += squares[i];
  return sum != 30;
}
