// The change turns a branch into an early return, with a second unlock and signal.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t offered = PTHREAD_COND_INITIALIZER;
static int best, offers;

static void offer(int price) {
  pthread_mutex_lock(&lock);
  offers++;
#if CHANGED
  if (price <= best) {
    pthread_cond_signal(&offered);
    pthread_mutex_unlock(&lock);
    return;
  }
  best = price;
#else
  if (price > best)
    best = price;
#endif
  pthread_cond_signal(&offered);
  pthread_mutex_unlock(&lock);
}

static void *bidder(void *arg) {
  offer(*(int *)arg);
  return 0;
}

int main(void) {
  pthread_t threads[3];
  int prices[] = {4, 9, 6};
  for (int i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, bidder, &prices[i]);
  pthread_mutex_lock(&lock);
  while (offers < 3)
    pthread_cond_wait(&offered, &lock);
  int winner = best;
  pthread_mutex_unlock(&lock);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  return winner != 9;
}
