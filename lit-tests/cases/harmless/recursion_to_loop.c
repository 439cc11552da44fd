// The change counts down in a loop where it recursed.
#include <pthread.h>
#include <semaphore.h>

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static sem_t changed;
int version, seen;

static void publish(int left) {
#if CHANGED
  for (; left > 0; left--) {
    pthread_rwlock_wrlock(&lock);
    version++;
    pthread_rwlock_unlock(&lock);
    sem_post(&changed);
  }
#else
  if (left == 0)
    return;
  pthread_rwlock_wrlock(&lock);
  version++;
  pthread_rwlock_unlock(&lock);
  sem_post(&changed);
  publish(left - 1);
#endif
}

static void *follower(void *arg) {
  for (int i = 0; i < 3; i++) {
    sem_wait(&changed);
    pthread_rwlock_rdlock(&lock);
    seen = version;
    pthread_rwlock_unlock(&lock);
  }
  return arg;
}

int main(void) {
  pthread_t thread;
  sem_init(&changed, 0, 0);
  pthread_create(&thread, 0, follower, 0);
  publish(3);
  pthread_join(thread, 0);
  return seen != 3;
}
