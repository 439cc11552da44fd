// One thread unlocks what another has locked.
#include <pthread.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;

static void *finish(void *Unused) {
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(void) {
  pthread_t Worker;
  pthread_mutex_lock(&Lock);
  pthread_create(&Worker, NULL, finish, NULL);
  return pthread_join(Worker, NULL);
}
