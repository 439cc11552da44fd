#include <impact/impact.h>
#include <pthread.h>

pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
int Balance, Visits;

static void *deposit(void *Unused) {
  ++Visits;
#ifdef FORGETS_LOCK
  ++Balance;
#else
  pthread_mutex_lock(&Lock);
  ++Balance;
  pthread_mutex_unlock(&Lock);
#endif
  IMPACT_OBSERVE(&Balance);
  return Unused;
}

int main(void) {
  pthread_t Other;
  pthread_create(&Other, 0, deposit, 0);
  deposit(0);
  return pthread_join(Other, 0);
}
