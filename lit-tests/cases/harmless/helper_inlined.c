// The change writes a helper out in both of its callers.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int balance, moves;

#if CHANGED
#else
static void adjust(int amount) {
  pthread_mutex_lock(&lock);
  balance += amount;
  moves++;
  pthread_mutex_unlock(&lock);
}

#endif
static void *earner(void *arg) {
#if CHANGED
  pthread_mutex_lock(&lock);
  balance += 5;
  moves++;
  pthread_mutex_unlock(&lock);
  pthread_mutex_lock(&lock);
  balance += 7;
  moves++;
  pthread_mutex_unlock(&lock);
#else
  adjust(5);
  adjust(7);
#endif
  return arg;
}

static void *spender(void *arg) {
#if CHANGED
  pthread_mutex_lock(&lock);
  balance -= 3;
  moves++;
  pthread_mutex_unlock(&lock);
#else
  adjust(-3);
#endif
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, earner, 0);
  pthread_create(&b, 0, spender, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return balance != 9;
}
