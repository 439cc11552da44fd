// A test that is mostly computation: each of two threads shuffles an array of
// its own, and then adds to a total under a lock.
#include <pthread.h>

enum { Size = 4096, Swaps = 2000000 };
static pthread_mutex_t Mutex = PTHREAD_MUTEX_INITIALIZER;
static unsigned Arrays[2][Size], Total;

static void *shuffle(void *Array) {
  unsigned *Items = Array;
  for (unsigned Swap = 0, Random = 1; Swap < Swaps; ++Swap) {
    Random = Random * 1664525 + 1013904223;
    unsigned Moved = Items[Swap % Size] + 1, Other = (Random >> 16) % Size;
    Items[Swap % Size] = Items[Other];
    Items[Other] = Moved;
  }
  pthread_mutex_lock(&Mutex);
  Total += Items[0];
  pthread_mutex_unlock(&Mutex);
  return 0;
}

int main(void) {
  pthread_t Threads[2];
  for (int Index = 0; Index < 2; ++Index)
    pthread_create(&Threads[Index], 0, shuffle, Arrays[Index]);
  for (int Index = 0; Index < 2; ++Index)
    pthread_join(Threads[Index], 0);
  return Total == 0;
}
