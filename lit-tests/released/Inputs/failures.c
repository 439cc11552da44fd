// The program of the saved replay files. Its argument names one way to fail.
// The files refer to its functions and lines, so leave those as they are.
#include <assert.h>
#include <pthread.h>
#include <string.h>
#include <time.h>

static pthread_mutex_t Lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t OtherLock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t Changed = PTHREAD_COND_INITIALIZER;
static pthread_cond_t Arrived = PTHREAD_COND_INITIALIZER;
static int Waiting, Ready;
int Total;

static void runBoth(void *(*First)(void *), void *(*Second)(void *)) {
  pthread_t Threads[2];
  pthread_create(&Threads[0], 0, First, 0);
  pthread_create(&Threads[1], 0, Second, 0);
  pthread_join(Threads[0], 0);
  pthread_join(Threads[1], 0);
}

// Fails if the signal wakes the second of three waiters, and so neither the
// oldest nor the newest.
static void *queueUp(void *Unused) {
  pthread_mutex_lock(&Lock);
  int Place = ++Waiting;
  pthread_cond_signal(&Arrived);
  while (!Ready)
    pthread_cond_wait(&Changed, &Lock);
  assert(Place != 2);
  pthread_cond_signal(&Arrived);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

static void wakeOneOfThree(void) {
  pthread_t Waiters[3];
  for (int Each = 0; Each < 3; ++Each)
    pthread_create(&Waiters[Each], 0, queueUp, 0);
  pthread_mutex_lock(&Lock);
  while (Waiting < 3)
    pthread_cond_wait(&Arrived, &Lock);
  Ready = 1;
  pthread_cond_signal(&Changed);
  pthread_cond_wait(&Arrived, &Lock);
  pthread_mutex_unlock(&Lock);
}

static void *announce(void *Unused) {
  pthread_mutex_lock(&Lock);
  Ready = 1;
  pthread_cond_signal(&Changed);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

static void *stayAway(void *Unused) { return Unused; }

// Fails if the wait times out.
static void *waitOneSecond(void *Unused) {
  struct timespec Deadline;
  clock_gettime(CLOCK_REALTIME, &Deadline);
  ++Deadline.tv_sec;
  int Error = 0;
  pthread_mutex_lock(&Lock);
  while (!Ready && !Error)
    Error = pthread_cond_timedwait(&Changed, &Lock, &Deadline);
  assert(!Error);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

// Fails if the wait ends with no signal.
static void *waitOnce(void *Unused) {
  pthread_mutex_lock(&Lock);
  if (!Ready)
    pthread_cond_wait(&Changed, &Lock);
  assert(Ready);
  pthread_mutex_unlock(&Lock);
  return Unused;
}

static void lockBoth(pthread_mutex_t *Outer, pthread_mutex_t *Inner) {
  pthread_mutex_lock(Outer);
  pthread_mutex_lock(Inner);
  pthread_mutex_unlock(Inner);
  pthread_mutex_unlock(Outer);
}

static void *lockForwards(void *Unused) {
  lockBoth(&Lock, &OtherLock);
  return Unused;
}

static void *lockBackwards(void *Unused) {
  lockBoth(&OtherLock, &Lock);
  return Unused;
}

static void *storeUnlocked(void *Unused) {
  Total = 1;
  return Unused;
}

static void *addInTwoSteps(void *Unused) {
  pthread_mutex_lock(&Lock);
  int Seen = Total;
  pthread_mutex_unlock(&Lock);
  pthread_mutex_lock(&Lock);
  Total = Seen + 1;
  pthread_mutex_unlock(&Lock);
  return Unused;
}

int main(int Count, char **Arguments) {
  const char *Name = Arguments[Count - 1];
  if (strcmp(Name, "waiters") == 0)
    wakeOneOfThree();
  if (strcmp(Name, "timeout") == 0)
    runBoth(waitOneSecond, stayAway);
  if (strcmp(Name, "early-timeout") == 0)
    runBoth(waitOneSecond, announce);
  if (strcmp(Name, "spurious") == 0)
    runBoth(waitOnce, announce);
  if (strcmp(Name, "deadlock") == 0)
    runBoth(lockForwards, lockBackwards);
  if (strcmp(Name, "race") == 0)
    runBoth(storeUnlocked, storeUnlocked);
  if (strcmp(Name, "native") == 0) {
    runBoth(addInTwoSteps, addInTwoSteps);
    assert(Total == 2);
  }
  return 0;
}
