// The change gathers globals in a struct, renames them, and sets them up in main.
#include <pthread.h>

#if CHANGED
struct shelf {
  pthread_mutex_t guard;
  pthread_cond_t filled;
  int sold, count, room;
};

static void *supplier(void *arg) {
  struct shelf *shelf = arg;
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&shelf->guard);
    shelf->count = shelf->count + 1;
    shelf->room = shelf->room - 1;
    pthread_cond_signal(&shelf->filled);
    pthread_mutex_unlock(&shelf->guard);
  }
  return 0;
}

int main(void) {
  struct shelf shelf;
  pthread_t thread;
  pthread_mutex_init(&shelf.guard, 0);
  pthread_cond_init(&shelf.filled, 0);
  shelf.sold = shelf.count = 0;
  shelf.room = 3;
  pthread_create(&thread, 0, supplier, &shelf);
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&shelf.guard);
    while (!shelf.count)
      pthread_cond_wait(&shelf.filled, &shelf.guard);
    shelf.sold++;
    shelf.room++;
    shelf.count--;
    pthread_mutex_unlock(&shelf.guard);
  }
  pthread_join(thread, 0);
  return shelf.sold != shelf.room;
}
#else
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t ready = PTHREAD_COND_INITIALIZER;
static int items, space = 3, taken;

static void *producer(void *arg) {
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&lock);
    items++;
    space--;
    pthread_cond_signal(&ready);
    pthread_mutex_unlock(&lock);
  }
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, producer, 0);
  for (int i = 0; i < 3; i++) {
    pthread_mutex_lock(&lock);
    while (items == 0)
      pthread_cond_wait(&ready, &lock);
    items--;
    space++;
    taken++;
    pthread_mutex_unlock(&lock);
  }
  pthread_join(thread, 0);
  return taken != space;
}
#endif
