// The change lets the second pair of threads start before the first pair has ended.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int total;

static void *add(void *arg) {
  pthread_mutex_lock(&lock); // here
  total++;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t early[2], late[2];
  for (int i = 0; i < 2; i++)
    pthread_create(&early[i], 0, add, 0);
#if CHANGED
#else
  for (int i = 0; i < 2; i++)
    pthread_join(early[i], 0);
#endif
  for (int i = 0; i < 2; i++)
    pthread_create(&late[i], 0, add, 0);
#if CHANGED
  for (int i = 0; i < 2; i++)
    pthread_join(early[i], 0);
#endif
  for (int i = 0; i < 2; i++)
    pthread_join(late[i], 0);
  return 0;
}
