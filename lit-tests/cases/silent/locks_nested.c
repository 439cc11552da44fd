// The change writes the journal while it still holds the table's lock.
#include <pthread.h>

static pthread_mutex_t table = PTHREAD_MUTEX_INITIALIZER,
                       journal = PTHREAD_MUTEX_INITIALIZER;
int rows, entries;

static void note(void) {
  pthread_mutex_lock(&journal); // here
  entries++;
  pthread_mutex_unlock(&journal);
}

static void *insert(void *arg) {
  pthread_mutex_lock(&table);
  rows++;
#if CHANGED
  note();
  pthread_mutex_unlock(&table);
#else
  pthread_mutex_unlock(&table);
  note();
#endif
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, insert, 0);
  pthread_create(&b, 0, insert, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
