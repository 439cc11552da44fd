// Either thread may print first.
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;

static void *say(void *Text) {
  pthread_mutex_lock(&Lock);
  puts(Text);
  pthread_mutex_unlock(&Lock);
  return NULL;
}

int main(void) {
  pthread_t Worker;
  pthread_create(&Worker, NULL, say, "worker");
  say("main");
  return pthread_join(Worker, NULL);
}
