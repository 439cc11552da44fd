// With -DCHANGED the service uses the limit before it waits for it.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t Loaded;
int Limit, InUse;

static void apply(void) {
  pthread_mutex_lock(&Lock);
  InUse = Limit;
  pthread_mutex_unlock(&Lock);
}

static void *serve(void *Unused) {
#ifdef CHANGED
  apply();
  sem_wait(&Loaded);
#else
  sem_wait(&Loaded);
  apply();
#endif
  return Unused;
}

int main(int Count, char **Arguments) {
  (void)Arguments;
  pthread_t Service;
  sem_init(&Loaded, 0, 0);
  pthread_create(&Service, NULL, serve, NULL);
  pthread_mutex_lock(&Lock);
  Limit = 500;
  pthread_mutex_unlock(&Lock);
  sem_post(&Loaded);
  pthread_mutex_lock(&Lock);
  // With an argument, it fails in both versions.
  assert(Count == 1 || InUse == 0);
  pthread_mutex_unlock(&Lock);
  pthread_join(Service, NULL);
  return 0;
}
