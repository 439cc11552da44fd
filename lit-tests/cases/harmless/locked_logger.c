// The change logs into a buffer that has a lock of its own.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int balance;

#if CHANGED
static pthread_mutex_t log_lock = PTHREAD_MUTEX_INITIALIZER;
static const char *messages[8];
static int logged;

static void note(const char *text) {
  pthread_mutex_lock(&log_lock);
  messages[logged++] = text;
  pthread_mutex_unlock(&log_lock);
}
#endif

static void *pay(void *arg) {
#if CHANGED
  note("paying");
#endif
  pthread_mutex_lock(&lock);
  balance += 5;
#if CHANGED
  note("paid");
#endif
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, pay, 0);
  pay(0);
  pthread_join(thread, 0);
#if CHANGED
  for (int i = 0; i < logged; i++)
    puts(messages[i]);
#endif
  return balance != 10;
}
