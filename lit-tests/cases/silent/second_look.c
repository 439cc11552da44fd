// The change reads the level again after it has checked it.
#include <pthread.h>
#include <stdatomic.h>

static atomic_int level = 3;
int shown;

static void *mute(void *arg) {
  atomic_store(&level, 0);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, mute, 0);
#if CHANGED
  if (atomic_load(&level) > 0)   // here
    shown = atomic_load(&level); // here
#else
  int now = atomic_load(&level);
  if (now > 0)
    shown = now;
#endif
  pthread_join(thread, 0);
  return 0;
}
