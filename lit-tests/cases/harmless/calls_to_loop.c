// The change loops over what were three calls in a row.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int sum, seen;

static void add(int amount) {
  pthread_mutex_lock(&lock);
  sum += amount;
  pthread_mutex_unlock(&lock);
}

static void *feed(void *arg) {
#if CHANGED
  for (int amount = 1; amount <= 3; amount++)
    add(amount);
#else
  add(1);
  add(2);
  add(3);
#endif
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, feed, 0);
  pthread_create(&b, 0, feed, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return sum != 12;
}
