// The change logs shared values under their lock, and reads a constant ahead of it.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int step, position, last_mover;

static void *forward(void *arg) {
#if CHANGED
  int distance = step;
  pthread_mutex_lock(&lock);
  printf("at %d, moved by %d\n", position, last_mover);
  last_mover = 1;
  position += distance;
  printf("now at %d\n", position);
#else
  pthread_mutex_lock(&lock);
  position += step;
  last_mover = 1;
#endif
  pthread_mutex_unlock(&lock);
  return arg;
}

static void *backward(void *arg) {
  pthread_mutex_lock(&lock);
  position -= step;
  last_mover = 2;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t a, b;
  step = 2;
#if CHANGED
  pthread_create(&b, 0, backward, 0);
  pthread_create(&a, 0, forward, 0);
  pthread_join(b, 0);
  pthread_join(a, 0);
  printf("%d was last\n", last_mover);
#else
  pthread_create(&a, 0, forward, 0);
  pthread_create(&b, 0, backward, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
#endif
  return position;
}
