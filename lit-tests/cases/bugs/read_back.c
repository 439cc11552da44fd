// The change gives the writers different locks, so a write can come between the
// other thread's write and its reading back.
// expect: crash
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t Locks[2] = {PTHREAD_MUTEX_INITIALIZER,
                                   PTHREAD_MUTEX_INITIALIZER};
static volatile int Owner;

static void *claim(void *Unused) {
  pthread_mutex_lock(&Locks[0]);
  Owner = 1;
  assert(Owner == 1);
  pthread_mutex_unlock(&Locks[0]);
  return Unused;
}

int main(void) {
  pthread_t Thread;
#if CHANGED
  pthread_mutex_t *Lock = &Locks[1];
#else
  pthread_mutex_t *Lock = &Locks[0];
#endif
  pthread_create(&Thread, 0, claim, 0);
  pthread_mutex_lock(Lock);
  Owner = 2;
  pthread_mutex_unlock(Lock);
  return pthread_join(Thread, 0);
}
