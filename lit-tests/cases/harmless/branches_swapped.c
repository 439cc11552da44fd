// The change inverts a test and swaps its arms, which look alike.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int level;

static void *act(void *arg) {
#if CHANGED
  if (!arg) {
    pthread_mutex_lock(&lock);
    level--;
    pthread_mutex_unlock(&lock);
  } else {
    pthread_mutex_lock(&lock);
    level++;
    pthread_mutex_unlock(&lock);
  }
#else
  if (arg) {
    pthread_mutex_lock(&lock);
    level++;
    pthread_mutex_unlock(&lock);
  } else {
    pthread_mutex_lock(&lock);
    level--;
    pthread_mutex_unlock(&lock);
  }
#endif
  return 0;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++)
    pthread_create(&threads[i], 0, act, i == 0 ? &level : 0);
  for (int i = 0; i < 3; i++)
    pthread_join(threads[i], 0);
  return level != -1;
}
