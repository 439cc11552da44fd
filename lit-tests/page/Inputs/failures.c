// Fails in the way that its argument names.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

enum { Crowd = 100, Ring = 3 };
static pthread_mutex_t Locks[Ring] = {PTHREAD_MUTEX_INITIALIZER,
                                      PTHREAD_MUTEX_INITIALIZER,
                                      PTHREAD_MUTEX_INITIALIZER};
static pthread_mutex_t Quiet = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Never = PTHREAD_COND_INITIALIZER;
static pthread_barrier_t AllHoldOne;
static atomic_int Ready, Progress;

static pthread_t start(void *(*Function)(void *), void *Argument) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, Function, Argument);
  return Thread;
}

static void *idle(void *Unused) { return Unused; }

static void *prepare(void *Unused) {
  Ready = 1;
  return Unused;
}

static void *takeTwo(void *Own) {
  pthread_mutex_t *First = Own;
  pthread_mutex_lock(First);
  pthread_barrier_wait(&AllHoldOne);
  pthread_mutex_lock(&Locks[(First - Locks + 1) % Ring]);
  return NULL;
}

static void *queue(void *Unused) {
  pthread_mutex_lock(&Locks[0]);
  return Unused;
}

static void *listenForEver(void *Unused) {
  pthread_mutex_lock(&Quiet);
  pthread_cond_wait(&Never, &Quiet);
  return Unused;
}

// The bug is hundreds of events before the crash, and after many threads.
static void failLate(void) {
  for (int Count = 0; Count < 30; ++Count)
    pthread_join(start(idle, NULL), NULL);
  pthread_t Preparer = start(prepare, NULL);
  int WasReady = Ready;
  pthread_join(Preparer, NULL);
  for (int Count = 0; Count < 1000; ++Count)
    ++Progress;
  assert(!WasReady);
}

// A cycle of locks, threads that queue behind it, and some that no thread wakes.
static void deadlock(int Queuers) {
  pthread_barrier_init(&AllHoldOne, NULL, Ring + 1);
  for (int Count = 0; Count < Queuers / 4; ++Count)
    start(listenForEver, NULL);
  for (int Index = 0; Index < Ring; ++Index)
    start(takeTwo, &Locks[Index]);
  pthread_barrier_wait(&AllHoldOne);
  for (int Count = 0; Count < Queuers; ++Count)
    start(queue, NULL);
  queue(NULL);
}

static void sleepInsteadOfJoining(void) {
  pthread_t Preparer = start(prepare, NULL);
  usleep(5000);
  assert(Ready);
  pthread_join(Preparer, NULL);
}

int main(int Count, char **Arguments) {
  const char *Name = Arguments[Count - 1];
  if (strcmp(Name, "long") == 0)
    failLate();
  else if (strcmp(Name, "sleep") == 0)
    sleepInsteadOfJoining();
  else
    deadlock(strcmp(Name, "crowd") == 0 ? Crowd : 0);
  return 0;
}
