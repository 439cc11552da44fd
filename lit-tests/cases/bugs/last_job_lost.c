// The change reads the flag after the queue. The last of 40 jobs is lost if it
// and the flag both come between the two reads.
// expect: crash
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { Jobs = 40 };
static atomic_int Queued, Closed;

static void *produce(void *Unused) {
  for (int Job = 0; Job < Jobs; Job++)
    Queued++;
  Closed = 1;
  return Unused;
}

int main(void) {
  pthread_t Producer;
  pthread_create(&Producer, 0, produce, 0);
  int Done = 0;
  for (int Last = 0; !Last; sched_yield()) {
#if CHANGED
    Done += atomic_exchange(&Queued, 0);
    Last = Closed;
#else
    Last = Closed;
    Done += atomic_exchange(&Queued, 0);
#endif
  }
  pthread_join(Producer, 0);
  assert(Done == Jobs);
  return 0;
}
