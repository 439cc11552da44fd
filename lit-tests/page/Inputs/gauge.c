// The test makes two versions of this. In the old one, the reader and the
// writer never meet.
#include "gauge.h"

#include <pthread.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int Reads;

static void *reader(void *Unused) {
  pthread_mutex_lock(&Lock); // Only the old version.
  ++Reads;                   // Only the new version.
  readTwice();
  pthread_mutex_unlock(&Lock); // Only the old version.
  return Unused;
}

int main(void) {
  pthread_t Reader;
  pthread_create(&Reader, NULL, reader, NULL);
  pthread_mutex_lock(&Lock);
  Level = 1;
  Level = 2;
  Level = 3;
  pthread_mutex_unlock(&Lock);
  return pthread_join(Reader, NULL);
}
