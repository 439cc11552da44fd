// A library without hooks, whose synchronisation Impact cannot see.
#include <pthread.h>
#include <stdatomic.h>

void fenceInLibrary(void) { atomic_thread_fence(memory_order_seq_cst); }

void callAroundFence(void (*Before)(int), void (*After)(int), int Side) {
  Before(Side);
  atomic_thread_fence(memory_order_seq_cst);
  After(Side);
}

struct Job {
  void (*Before)(int), (*After)(int);
  int Side;
};

static void *runJob(void *Argument) {
  struct Job *Job = Argument;
  callAroundFence(Job->Before, Job->After, Job->Side);
  return 0;
}

/// Runs both sides, each on a thread that the library has started.
void runInPool(void (*Before)(int), void (*After)(int)) {
  struct Job Jobs[2] = {{Before, After, 0}, {Before, After, 1}};
  pthread_t Threads[2];
  for (int Side = 0; Side < 2; ++Side)
    pthread_create(&Threads[Side], 0, runJob, &Jobs[Side]);
  for (int Side = 0; Side < 2; ++Side)
    pthread_join(Threads[Side], 0);
}
